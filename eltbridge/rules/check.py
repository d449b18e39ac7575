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
        return title_of(self.id)

    def to_dict(self) -> dict[str, Any]:
        plain: dict[str, Any] = {"code": None, "values": {}, "remedy": None}
        return vars(self) | (self.detail.to_dict() if isinstance(self.detail, Finding) else plain)


def title_of(check_id: str) -> str:
    """The catalogue's name for it; for a rule that has none there, its id."""
    name = check_id.rpartition(".")[2]
    code = next(filter(knows, (f"check.{check_id}", f"check.{name}")), None)
    return Finding(code) if code else name.replace("_", " ").capitalize()


def worst(results: Iterable[Check]) -> Check:
    """One check's results on several bursts, as the one that counts."""
    return min(results, key=lambda result: _WORST_FIRST.index(result.status))
