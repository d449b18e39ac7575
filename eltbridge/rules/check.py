"""The result of one check."""

from dataclasses import dataclass
from enum import StrEnum


class Status(StrEnum):
    PASS = "pass"
    FAIL = "fail"
    WARN = "warn"
    NOT_MEASURED = "not_measured"


@dataclass(frozen=True)
class Check:
    """`condition` is what the verdict takes on trust because this check could not be made."""

    id: str
    status: Status
    detail: str
    condition: str = ""
