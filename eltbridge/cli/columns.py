"""Fits text to the terminal. textwrap will not do: it counts direction marks, and breaks a code between its groups."""

import re

from .wording import GLUE

WIDTH = 79  # A Windows console leaves a blank line after one that fills its 80th column.
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_WORD = r"( *)((?:`[^`]{1,60}`|(?<=\b[0-9A-F]{5}) (?=[0-9A-F]{1,5}\b)|[^ ])+)"


def width(text: str) -> int:
    return len(text) - sum(map(text.count, "\u2066\u2068\u2069"))


def padded(text: str, columns: int) -> str:
    """With at least one space after it."""
    return text + " " * max(1, columns - width(text))


def fitted(text: str, head: str = "") -> str:
    """`text` in a column beside `head`. A file's or a device's control characters must not steer the terminal."""
    lines: list[str] = []
    for paragraph in text.split("\n"):
        lines += _broken(_CONTROL.sub(" ", paragraph), " " * width(head) if lines else _CONTROL.sub(" ", head))
    return "\n".join(line.rstrip() for line in lines).replace(GLUE, " ")


def _broken(text: str, head: str) -> list[str]:
    if width(head + text) <= WIDTH:
        return [head + text]
    lines = [head]
    for gap, word in re.findall(_WORD, text):
        if width(lines[-1] + gap + word) <= WIDTH:
            lines[-1] += gap + word
        else:  # A word too long for its column starts further left.
            lines.append(" " * min(width(head), WIDTH - width(word)) + word)
    return [line for line in lines if line.strip()]
