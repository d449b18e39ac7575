"""What is said, on paper and at the terminal alike, of a Record whose evidence is a bare ID and a photograph."""

from dataclasses import replace

from ..bench.record import Record
from ..findings import Finding, phrase
from ..rules.check import Check


def by_photo(record: Record) -> bool:
    return record.evidence == "id_and_photo"


def statement(record: Record) -> list[tuple[str, str]]:
    """Labels and sentences. Only Israel's authority is known to accept a photograph."""
    return [
        (phrase("Checked"), Finding("photo.checked")),
        (phrase("Not checked"), Finding("photo.not_checked")),
        (phrase("Standing"), Finding("photo.in_israel" if record.authority == "il" else "photo.elsewhere")),
    ]


def shown_checks(record: Record) -> list[Check]:
    """Without the advice to attach a photograph, once there is one or it could not help."""
    helps = not record.photos and record.verdict == "INCOMPLETE"
    return [
        replace(check, detail=Finding("proof.bare_id")) if check.code == "proof.bare_id" and not helps else check
        for check in record.checks
    ]
