"""The frame lines of two open serial receivers; see firmware_protocols/serial-receivers.md.

Each function gives a burst's hex for a frame line, and None for any other line. A frame may follow
other text on its line, since a receiver that drops output can lose a line end.
"""

import re

_SARSATJRX = re.compile(r"(?:[0-9A-F]{2} ){18}$")
_RP2040 = re.compile(r"\[slicer\] (112|144) bits: ([0-9A-F]+)")
_REMNANT = re.compile(r"(?:[0-9A-F]{2} ){8}|\[slicer\] \d+ bits|(?<![/0-9A-F])FFFE[0-9A-F]{12}")


def looks_like_a_frame(line: str) -> bool:
    """True of a damaged frame line too."""
    return bool(_REMNANT.search(line))


def sarsatjrx_frame(line: str) -> str | None:
    if not (match := _SARSATJRX.search(line)):
        return None
    digits = match[0].replace(" ", "")
    is_long = int(digits[6], 16) & 8
    return digits if is_long else digits[:28]


def rp2040_frame(line: str) -> str | None:
    match = _RP2040.search(line)
    return match[2] if match and len(match[2]) * 4 == int(match[1]) else None
