"""The result of one check."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from ..findings import Finding, code_of
from ..findings.languages import knows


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

    @property
    def code(self) -> str | None:
        return code_of(self.detail)

    @property
    def values(self) -> Mapping[str, Any]:
        return self.detail.values if isinstance(self.detail, Finding) else {}

    @property
    def title(self) -> str:
        """The catalogue's name for it; for a rule that has none there, its id."""
        key = f"check.{self.id.rpartition('.')[2]}"
        return Finding(key) if knows(key) else self.id.rpartition(".")[2].replace("_", " ").capitalize()


def worst(results: Iterable[Check]) -> Check:
    """One check's results on several bursts, as the one that counts."""
    return min(results, key=lambda result: _WORST_FIRST.index(result.status))
