"""Bursts from the text that another tester shows or exports."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from eltbridge.bench.devices import Burst
from eltbridge.files.hexlines import find_codes
from eltbridge.message.errors import InputError

NO_CODE_ADVICE = "Give the tester's whole hex message (22 to 36 digits, or 63), or its ID if it shows no more."
_DEC406_ALERT = "Trame d'alerte"
_OUR_OWN = re.compile(r'"(hex_id|bch1?_ok)":|NOT EVIDENCE|^Meaning +an? .*beacon|repair proves nothing')


def bursts_in(lines: Iterable[str], source: str) -> Iterator[Burst]:
    """One malformed code refuses the whole text: it may be the burst that was wrong."""
    alerts: set[str] = set()
    held: Burst | None = None  # Until the next code, since dec406 says only afterwards that a burst was live.
    last_burst_id = ""
    for found in find_codes(_noting_alerts(_not_our_own(lines, source), alerts)):
        if found.message is None:
            raise InputError(f"{source}, line {found.line_number}: {found.error}")
        if found.message.codes:
            last_burst_id = found.message.hex_id
        elif last_burst_id.startswith(found.message.hex_id):
            continue  # Decoders print the ID of the burst that they have just shown.
        yield from _released(held, alerts)
        held = Burst(found.message.hex)
    yield from _released(held, alerts)


def _released(burst: Burst | None, alerts: set[str]) -> Iterator[Burst]:
    if burst:
        yield replace(burst, mode="normal") if alerts else burst
    alerts.clear()


def _noting_alerts(lines: Iterable[str], alerts: set[str]) -> Iterator[str]:
    for line in lines:
        if _DEC406_ALERT in line:
            alerts.add(_DEC406_ALERT)
        yield line


def _not_our_own(lines: Iterable[str], source: str) -> Iterator[str]:
    """Our output holds computed, repaired and simulated messages that would pass for received ones."""
    for number, line in enumerate(lines, 1):
        if _OUR_OWN.search(line):
            raise InputError(f"{source}, line {number}: this is eltbridge's own output. Give what the tester showed.")
        yield line
