"""Splits a byte stream into lines, whatever ends them."""

import re

MAX_LINE_BYTES = 4096
_BREAK = re.compile(rb"[\r\n]")


class LineReader:
    """Empty lines are dropped, and so is a line longer than any device sends."""

    def __init__(self) -> None:
        self._partial = b""

    def feed(self, data: bytes) -> list[str]:
        *complete, partial = _BREAK.split(self._partial + data)
        self._partial = partial[: MAX_LINE_BYTES + 1]
        return [line.decode(errors="replace") for line in complete if 0 < len(line) <= MAX_LINE_BYTES]
