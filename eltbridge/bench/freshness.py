"""What can be said of the age of bursts that were handed over, not heard: exports, pipes and pastes."""

from collections.abc import Sequence
from datetime import date

from ..rules.check import Check, Status
from .grading import Graded

BEFOREHAND = "The burst was supplied before the write, so it says nothing about it. Test again with `verify`."
_WAITED = Check(
    "freshness",
    Status.WARN,
    "The tester's text was already waiting before the write ended, so it may be from an earlier test.",
    "valid only if the burst was sent after the write",
)


def proof_date(proving: Sequence[Graded], today: date) -> date | None:
    """The date that the tester's text gives its latest proving burst. A clock that runs ahead gains nothing."""
    days = [date.fromisoformat(each.burst.dated) for each in proving if each.burst.dated]
    return min(max(days), today) if days else None


def dated_before_write(as_of: date | None, today: date) -> str:
    if as_of is None or as_of == today:
        return ""
    return f"The tester's text is dated {as_of}, before the write. Check the tester's clock, and test again."


def check_freshness(as_of: date | None, today: date, text_waited: bool) -> list[Check]:
    """No check where nothing casts doubt."""
    checks = [_WAITED] if text_waited else []
    if as_of and as_of < today:
        detail = f"The tester's text is dated {as_of}: it shows what the beacon sent then, not today."
        checks.append(Check("freshness", Status.WARN, detail, f"proof as of {as_of}"))
    return checks


def set_aside(early: Sequence[Graded]) -> str:
    if not early:
        return ""
    ids = list(dict.fromkeys(each.message.hex_id if each.names_a_beacon else "a damaged ID" for each in early))
    count = "An early burst was" if len(early) == 1 else f"{len(early)} early bursts were"
    return f"{count} set aside, as from before this test or the write: {', '.join(ids[:4])}."
