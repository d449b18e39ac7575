"""Formulas that link a registration mark to a 24-bit address. They are inferred from allocations, and are not law."""

import re
from dataclasses import dataclass
from string import ascii_uppercase, digits

_NUMBERED_LETTERS = "ABCDEFGHJKLMNPQRSTUVWXYZ"
_NUMBERED = re.compile(rf"([1-9]\d{{0,4}})([{_NUMBERED_LETTERS}]{{0,2}})", re.ASCII)
# For each digit of a numbered mark: the addresses that come before its first value, and those that each value spans.
_DIGIT_STEPS = ((-101_711, 101_711), (601, 10_111), (601, 951), (601, 35), (25, 1))


@dataclass(frozen=True)
class Series:
    """Marks with one prefix. With `weights`, three characters follow it; without, a number as in N172SP."""

    prefix: str
    first: int
    weights: tuple[int, ...]

    def address_of(self, mark: str) -> int | None:
        """`mark` has no hyphen. None where the formula does not cover it."""
        if not mark.startswith(self.prefix):
            return None
        offset = self._weighted(mark[len(self.prefix) :]) if self.weights else _numbered(mark[len(self.prefix) :])
        return None if offset is None else self.first + offset

    def _weighted(self, rest: str) -> int | None:
        alphabet = ascii_uppercase + (digits if self.weights[-2] == 36 else "")
        if len(rest) != len(self.weights) or not set(rest) <= set(alphabet):
            return None
        return sum(weight * alphabet.index(character) for weight, character in zip(self.weights, rest, strict=True))


def _numbered(rest: str) -> int | None:
    found = _NUMBERED.fullmatch(rest)
    if not found or len(rest) > 5:
        return None
    number, letters = found.groups()
    offset = sum(before + int(digit) * span for digit, (before, span) in zip(number, _DIGIT_STEPS, strict=False))
    spans = (1,) if len(number) == 4 else (25, 1)
    return offset + sum(1 + span * _NUMBERED_LETTERS.index(c) for span, c in zip(spans, letters, strict=False))
