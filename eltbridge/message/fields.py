"""Kinds of field. Each knows its bits, and how to read, write, show and doubt its value."""

import copy
import re
from collections.abc import Mapping
from typing import Any, Self

from ..findings import Finding
from . import baudot
from .bch import FRAME_BITS
from .errors import InputError
from .hextext import visible


class Field:
    """Bits `first` to `last`, numbered as in the standard. `key` names the value in JSON."""

    default: Any = None

    def __init__(self, key: str | None, label: str, first: int, last: int) -> None:
        self.key, self.label, self.first, self.last = key, label, first, last
        self.width = last - first + 1
        self.shift = FRAME_BITS - last
        self.mask = (1 << self.width) - 1

    def within(self, frame_bits: int) -> Self:
        """This field in a frame of another length than the first generation's."""
        moved = copy.copy(self)
        moved.shift = frame_bits - self.last
        return moved

    def raw(self, frame: int) -> int:
        return frame >> self.shift & self.mask

    def put(self, frame: int, raw: int) -> int:
        if not 0 <= raw <= self.mask:
            raise InputError(Finding("field.overflows", label=self.label, width=self.width))
        return frame & ~(self.mask << self.shift) | raw << self.shift

    def decode(self, raw: int) -> Any:
        return raw

    def encode(self, value: Any) -> int:
        return int(value)

    def show(self, raw: int) -> str:
        return str(self.decode(raw))

    def is_regular(self, raw: int) -> bool:
        """False for bits that the standard does not allow here."""
        return True


class Fixed(Field):
    """Bits with one allowed value. Those that `select` tell one layout from another."""

    def __init__(self, label: str, first: int, bits: str, meaning: str = "", selects: bool = True) -> None:
        super().__init__(None, label, first, first + len(bits) - 1)
        self.value, self.meaning, self.selects = int(bits, 2), meaning, selects

    def show(self, raw: int) -> str:
        bits = f"{self.value:0{self.width}b}"
        return term(self.meaning) if raw == self.value else Finding("field.should_be", bits=bits)

    def is_regular(self, raw: int) -> bool:
        return raw == self.value


class Number(Field):
    """A whole number, of which the bits hold the part above `base`."""

    def __init__(
        self,
        key: str,
        label: str,
        first: int,
        last: int,
        *,
        low: int = 0,
        high: int | None = None,
        base: int = 0,
        default: int | None = None,
    ) -> None:
        super().__init__(key, label, first, last)
        self.base, self.default = base, default
        self.low, self.high = base + low, base + (self.mask if high is None else high)

    def decode(self, raw: int) -> int:
        return raw + self.base

    def encode(self, value: Any) -> int:
        if type(value) is not int or not self.low <= value <= self.high:
            limits: dict[str, Any] = {"width": self.width, "low": self.low, "high": self.high}
            given = value if type(value) is int else repr(value)
            raise InputError(Finding("field.out_of_range", label=self.label, value=given, **limits))
        return value - self.base

    def is_regular(self, raw: int) -> bool:
        return self.low <= raw + self.base <= self.high


class Country(Number):
    def show(self, raw: int) -> str:
        return Finding("field.country", country=raw)


class Hex(Field):
    def __init__(self, key: str, label: str, first: int, last: int, default: str | None = None) -> None:
        super().__init__(key, label, first, last)
        self.default = default
        self._format = f"0{(self.width + 3) // 4}X"

    def decode(self, raw: int) -> str:
        return format(raw, self._format)

    def encode(self, value: Any) -> int:
        return int(value, 16)


class Address(Hex):
    def __init__(self, first: int) -> None:
        super().__init__("aircraft_address", "aircraft address", first, first + 23)

    def show(self, raw: int) -> str:
        return Finding("field.address", hex=f"{raw:06X}", octal=f"{raw:08o}")


class Choice(Field):
    """One of a list of values, in the order of their codes. None marks a spare code."""

    def __init__(self, key: str, label: str, first: int, values: list[Any], default: Any = None) -> None:
        super().__init__(key, label, first, first + (len(values) - 1).bit_length() - 1)
        self.values, self.default = values, default

    def decode(self, raw: int) -> Any:
        value = self.values[raw]
        return "spare" if value is None else value

    def encode(self, value: Any) -> int:
        if value is None or value not in self.values:
            allowed = [str(each) for each in self.values if each is not None]
            raise InputError(
                Finding("field.no_choice", "choose_from", label=self.label, value=str(value), choices=allowed)
            )
        return self.values.index(value)

    def show(self, raw: int) -> str:
        return term(self.decode(raw))

    def is_regular(self, raw: int) -> bool:
        return self.values[raw] is not None


def flag(key: str, label: str, bit: int, default: bool = False) -> Choice:
    return Choice(key, label, bit, [False, True], default)


class Text(Field):
    """Baudot characters, padded with spaces on the left."""

    pattern = re.compile(r" *[A-Z0-9/-]+")
    misfit = "field.text_misfit"

    def __init__(self, key: str, label: str, first: int, characters: int, bits: int = 6) -> None:
        super().__init__(key, label, first, first + characters * bits - 1)
        self.characters, self.bits = characters, bits

    def padded(self, raw: int) -> str:
        return baudot.to_text(raw, self.characters, self.bits)

    def decode(self, raw: int) -> str:
        return self.padded(raw).strip()

    def encode(self, value: Any) -> int:
        text = plain_text(str(value))
        padded = text.rjust(self.characters)
        if len(text) > self.characters or not self.pattern.fullmatch(padded):
            raise InputError(Finding(self.misfit, label=self.label, value=str(value), characters=self.characters))
        return baudot.from_text(padded, self.bits)

    def show(self, raw: int) -> str:
        return self.decode(raw) if self.is_regular(raw) else f'"{self.padded(raw)}"'

    def is_regular(self, raw: int) -> bool:
        return bool(self.pattern.fullmatch(self.padded(raw)))


class Designator(Text):
    """An operator's three letters from ICAO Doc 8585."""

    pattern = re.compile(r"[A-Z]{3}")
    misfit = "field.letters_misfit"

    def __init__(self, first: int, bits: int) -> None:
        super().__init__("operator", "operator", first, 3, bits)


class CallSign(Text):
    """Four Baudot characters, then three decimal digits of four bits; padded on the right."""

    pattern = re.compile(r"[A-Z0-9/-]+ *")

    def __init__(self, first: int) -> None:
        super().__init__("call_sign", "call sign", first, 6)

    def padded(self, raw: int) -> str:
        digits = "".join("0123456789 ?????"[raw >> shift & 15] for shift in (8, 4, 0))
        return baudot.to_text(raw >> 12, 4) + digits


def term(value: str | bool) -> str:
    """A value of the standard, as a finding."""
    return "" if value == "" else Finding("field.term", term=value)


def plain_text(text: str) -> str:
    """A mark or designator as typed, in the capitals and plain hyphen that Baudot has."""
    text = visible(text).strip()
    return text.upper() if text.isascii() else text


def encode_fields(frame: int, fields: tuple[Field, ...], values: Mapping[str, Any]) -> int:
    """Write each keyed field from `values` or its default, and each fixed one."""
    for field in fields:
        if isinstance(field, Fixed):
            frame = field.put(frame, field.value)
        elif field.key:
            frame = field.put(frame, field.encode(values.get(field.key, field.default)))
    return frame
