"""A Record as text."""

import shutil
import textwrap

from ..bench.history import REGISTER_AGAIN
from ..bench.record import Record, Verdict
from ..message.decoder import decode
from ..papers.words import STATUS_WORDS
from ..rules.check import Status
from .output import show
from .render import show_line, with_checksum

_COLOURS = {Status.PASS: "green", Status.FAIL: "red", Status.WARN: "yellow", Status.NOT_MEASURED: None}
_VERDICT_COLOURS = {Verdict.PASS: "green", Verdict.FAIL: "red", Verdict.INCOMPLETE: "yellow"}


def show_record(record: Record) -> None:
    """The verdict comes last, where the eye is when the command ends."""
    width = max(80, shutil.get_terminal_size((1000, 24)).columns - 1)
    show()
    for check in record.checks:
        head = f"  {STATUS_WORDS[check.status]:13}{check.id:22}"
        text = textwrap.fill(check.detail, width, initial_indent=head, subsequent_indent=" " * len(head))
        show(text, fg=_COLOURS[check.status])
    show()
    show_line("Record", record.id)
    for label, hex_id in (("Previous", record.previous_id), ("Assigned", record.expected_id)):
        if hex_id:
            show_line(label, f"{with_checksum(decode(hex_id))}  {decode(hex_id).identity}")
    received = decode(record.received_id) if record.received_id else None
    show_line("Received", f"{with_checksum(received)}  {received.identity}" if received else "none")
    if record.action == "program":
        show_line("Beacon", record.beacon_state)
    if record.replaced_serial:
        show_line("Note", f"{REGISTER_AGAIN}. It takes the place of S/N {record.replaced_serial}.")
    for note in record.notes:
        show_line("Note", note)
    show()
    for mark in record.marks:
        show(mark, bold=True)
    conditions = f" ({'; '.join(record.conditions)})" if record.conditions else ""
    show(f"{record.verdict}{conditions}: {record.headline}", fg=_VERDICT_COLOURS[record.verdict], bold=True)
