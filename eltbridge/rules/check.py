"""The result of one check."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum


class Status(StrEnum):
    PASS = "pass"
    FAIL = "fail"
    WARN = "warn"
    NOT_MEASURED = "not_measured"


_WORST_FIRST = [Status.FAIL, Status.WARN, Status.PASS, Status.NOT_MEASURED]


@dataclass(frozen=True)
class Check:
    """`condition` is what the verdict takes on trust because this check could not be made."""

    id: str
    status: Status
    detail: str
    condition: str = ""


def worst(results: Iterable[Check]) -> Check:
    """One check's results on several bursts, as the one that counts."""
    return min(results, key=lambda result: _WORST_FIRST.index(result.status))
