"""Bursts from the text that another tester shows or exports."""

from collections.abc import Iterable, Iterator

from eltbridge.bench.devices import Burst
from eltbridge.files.hexlines import find_codes
from eltbridge.message.errors import InputError

NO_CODE_ADVICE = "Give the tester's whole hex message (22 to 36 digits), or its 15-hex ID if it shows no more."


def bursts_in(lines: Iterable[str], source: str) -> Iterator[Burst]:
    """One malformed code refuses the whole text: it may be the burst that was wrong."""
    last_burst_id = None
    for found in find_codes(lines):
        if found.message is None:
            raise InputError(f"{source}, line {found.line_number}: {found.error}")
        if found.message.codes:
            last_burst_id = found.message.hex_id
        elif found.message.hex_id == last_burst_id:
            continue  # Decoders print the ID of the burst that they have just shown.
        yield Burst(found.message.hex)
