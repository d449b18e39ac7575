"""What can be said of the age of bursts that were handed over, not heard: exports, pipes and pastes."""

from collections.abc import Iterator, Sequence
from datetime import date

from ..findings import Finding
from ..rules.check import Check, Status
from .grading import Graded


def proof_date(proving: Sequence[Graded], today: date) -> date | None:
    """The date that the tester's text gives its latest proving burst. A clock that runs ahead gains nothing."""
    days = [date.fromisoformat(each.burst.dated) for each in proving if each.burst.dated]
    return min(max(days), today) if days else None


def check_freshness(as_of: date | None, today: date, text_waited: bool) -> Iterator[Check]:
    """No check where nothing casts doubt."""
    if text_waited:
        yield Check("freshness", Status.WARN, Finding("fresh.waited"), Finding("condition.after_write"))
    if as_of and as_of < today:
        yield Check("freshness", Status.WARN, Finding("fresh.dated", day=as_of), Finding("condition.as_of", day=as_of))


def set_aside(early: Sequence[Graded]) -> list[str]:
    ids = dict.fromkeys(each.message.hex_id if each.names_a_beacon else Finding("fresh.damaged_id") for each in early)
    return [Finding("fresh.set_aside", n=len(early), ids=list(ids)[:4])] if early else []
