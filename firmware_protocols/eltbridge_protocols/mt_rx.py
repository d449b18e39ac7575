"""The lines of WTE's MT-RX and 406-SD-1 receivers; see firmware_protocols/serial-receivers.md."""

import re
from typing import NamedTuple

SEQUENCE_NUMBERS = 512
_START = re.compile(r"MT[16](?![-\s:,.;)]|$)")  # The bare name of a format, in a sentence, starts no line.
_MT6 = re.compile(r"MT6(?P<unit>\w{3})(?P<number>\d{3})(?P<summed>(?P<hex>[0-9A-F]{36}))(?P<sum>[0-9A-F]{4})", re.ASCII)
_MT1 = re.compile(
    r"(?P<summed>MT1(?P<unit>\w{3})(?P<number>\d{3})(?P<mode>[TA])[SL](?P<hex>[0-9A-F]{15})\w\w[-\dNS]{7}[-\dEW]{8})"
    r"(?P<sum>[0-9A-F]{4})",
    re.ASCII,
)
_SHORTEST_REMNANT = 12


class Report(NamedTuple):
    """One MT6 or MT1 line. Of one that is not `intact`, only `text` means anything.

    `hex` is the whole burst for MT6 and bits 26 to 85 for MT1. `alert` is None where the frame sync tells.
    """

    text: str
    intact: bool
    hex: str = ""
    unit: str = ""
    number: int = 0
    alert: bool | None = None


class Numbering:
    """Follows each receiver's sequence numbers. A restart counts as a gap, since it may have cost a burst."""

    def __init__(self) -> None:
        self._last: dict[str, int] = {}
        self._damaged = 0

    def gap_before(self, report: Report) -> int | None:
        """The number that a gap follows, if one ends here. Give it every report: a damaged one fills one number."""
        if not report.intact:
            self._damaged += 1
            return None
        before = self._last.get(report.unit, report.number)
        missing = (report.number - before) % SEQUENCE_NUMBERS - 1 - self._damaged
        self._last[report.unit], self._damaged = report.number, 0
        return before if missing > 0 else None


def checksum(text: str) -> str:
    total = 0
    for character in text:
        total ^= ord(character)
        total = (total << 1 | total >> 15) & 0xFFFF
    return f"{total:04X}"


def reports_in(line: str) -> list[Report]:
    """A log may put a time before a report, and a lost line end may join two."""
    starts = [found.start() for found in _START.finditer(line)]
    pieces = (line[start:end].split()[0] for start, end in zip(starts, [*starts[1:], None], strict=False))
    return [_report(piece) for piece in pieces if len(piece) >= _SHORTEST_REMNANT]


def heard_a_signal(line: str) -> bool:
    """The receiver says that something rose above its squelch."""
    return "SS,A," in line


def _report(text: str) -> Report:
    found = _MT6.match(text) or _MT1.match(text)
    if not found or checksum(found["summed"]) != found["sum"]:
        return Report(text, intact=False)
    digits, mode = found["hex"], found.groupdict().get("mode")
    if not mode and not int(digits[6], 16) & 8:  # What fills a short message is not published.
        digits = digits[:28]
    return Report(found[0], True, digits, found["unit"], int(found["number"]), mode == "A" if mode else None)
