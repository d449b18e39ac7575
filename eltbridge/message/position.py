"""Positions: the coarse and offset fields of C/S T.001 annex A3, and distances."""

import math
import re
from typing import NamedTuple

from ..findings import Finding
from .errors import InputError
from .fields import Field
from .hextext import visible

EARTH_RADIUS_M = 6_371_000
FINE_STEP_ARCSEC = 4


class Position(NamedTuple):
    """Signed decimal degrees: north and east are positive."""

    lat: float
    lon: float

    def __str__(self) -> str:
        north, east = "NS"[self.lat < 0], "EW"[self.lon < 0]
        return f"{abs(self.lat):.5f} {north}, {abs(self.lon):.5f} {east}"

    def distance_m(self, other: "Position") -> float:
        lat1, lon1, lat2, lon2 = map(math.radians, (*self, *other))
        across = math.cos(lat1) * math.cos(lat2) * math.sin((lon2 - lon1) / 2) ** 2
        return 2 * EARTH_RADIUS_M * math.asin(min(1, math.sqrt(math.sin((lat2 - lat1) / 2) ** 2 + across)))


def parse_position(given: str | tuple[float, float]) -> Position:
    if isinstance(given, str):
        number = r"\s*([+-]?\d{1,3}(?:\.\d+)?)\s*"
        match = re.fullmatch(f"{number}[,;]{number}", visible(given))
        if not match:
            raise InputError(Finding("position.unreadable", "write_position", text=given))
        given = float(match[1]), float(match[2])
    position = Position(*given)
    if not (abs(position.lat) <= 90 and abs(position.lon) <= 180):
        raise InputError(Finding("position.off_globe", lat=position.lat, lon=position.lon))
    return position


def _steps(degrees: float, per_degree: int, step: int = 1) -> int:
    """By exact fractions of the decimal as typed, so that a half rounds up as the standard demands."""
    from fractions import Fraction  # Slow to import, and decoding needs none.

    return math.floor(abs(Fraction(str(degrees))) * per_degree / step + Fraction(1, 2))


def _nearest(degrees: float, step_arcsec: int) -> int:
    return step_arcsec * _steps(degrees, 3600, step_arcsec)


class Coarse(Field):
    """A hemisphere flag, then steps; or the flag, whole degrees and `minute_bits` of steps."""

    def __init__(self, label: str, first: int, last: int, step_arcsec: int, minute_bits: int = 0) -> None:
        super().__init__(None, label, first, last)
        self.step_arcsec, self._minute_bits = step_arcsec, minute_bits
        self._hemispheres, self._limit = ("NS", 90 * 3600) if label == "latitude" else ("EW", 180 * 3600)
        self._magnitude_mask = self.mask >> 1
        self.no_position = self._magnitude_mask >> minute_bits << minute_bits

    def arcsec(self, raw: int) -> int | None:
        """The magnitude, or None for the default and for anything out of range."""
        steps = raw & self._magnitude_mask
        if self._minute_bits:
            part = (steps & (1 << self._minute_bits) - 1) * self.step_arcsec
            if part >= 3600:
                return None
            magnitude = (steps >> self._minute_bits) * 3600 + part
        else:
            magnitude = steps * self.step_arcsec
        return magnitude if magnitude <= self._limit else None

    def degrees(self, frame: int, offset_arcsec: int = 0) -> float | None:
        raw = frame >> self.shift & self.mask
        magnitude = self.arcsec(raw)
        if magnitude is None or magnitude + offset_arcsec > self._limit:
            return None
        magnitude += offset_arcsec
        return round((-magnitude if raw > self._magnitude_mask else magnitude) / 3600, 6)

    def encode(self, value: float | None) -> int:
        if value is None:
            return self.no_position
        magnitude = _nearest(value, self.step_arcsec)
        steps = magnitude // self.step_arcsec
        if self._minute_bits:
            steps = magnitude // 3600 << self._minute_bits | magnitude % 3600 // self.step_arcsec
        return (value < 0) << self.width - 1 | steps

    def show(self, raw: int) -> str:
        magnitude = self.arcsec(raw)
        if magnitude is None:
            return Finding("field.no_position" if raw == self.no_position else "field.off_scale")
        hemisphere = self._hemispheres[raw > self._magnitude_mask]
        return f"{magnitude // 3600}°{magnitude % 3600 // 60:02}' {hemisphere}"

    def is_regular(self, raw: int) -> bool:
        return raw == self.no_position or self.arcsec(raw) is not None


class Offset(Field):
    """A sign (1 is plus), minutes, and seconds in fours. It acts on the coarse magnitude."""

    def __init__(self, label: str, first: int, last: int) -> None:
        super().__init__(None, label, first, last)
        self._plus = 1 << self.width - 1
        self.no_position = self._plus | 0b1111

    def arcsec(self, raw: int) -> int | None:
        seconds = (raw & 0b1111) * FINE_STEP_ARCSEC
        if seconds == 60:
            return None
        magnitude = ((raw & self._plus - 1) >> 4) * 60 + seconds
        return magnitude if raw & self._plus else -magnitude

    def encode_from(self, degrees: float | None, coarse: Coarse) -> int:
        if degrees is None:
            return self.no_position
        offset = _nearest(degrees, FINE_STEP_ARCSEC) - _nearest(degrees, coarse.step_arcsec)
        minutes, seconds = divmod(abs(offset), 60)
        return (self._plus if offset >= 0 else 0) | minutes << 4 | seconds // FINE_STEP_ARCSEC

    def show(self, raw: int) -> str:
        offset = self.arcsec(raw)
        if offset is None:
            return Finding("field.no_position" if raw == self.no_position else "field.off_scale")
        return f"{'+' if raw & self._plus else '-'}{abs(offset) // 60}'{abs(offset) % 60:02}\""

    def is_regular(self, raw: int) -> bool:
        return raw == self.no_position or self.arcsec(raw) is not None


class Fine(Field):
    """A second-generation coordinate: a hemisphere flag, then degrees with 15 fractional bits."""

    _STEPS = 1 << 15

    def __init__(self, label: str, first: int, last: int) -> None:
        super().__init__(None, label, first, last)
        self._hemispheres, self._limit = ("NS", 90) if label == "latitude" else ("EW", 180)
        self._magnitude_mask = self.mask >> 1
        self.no_position = self._magnitude_mask & -self._STEPS | (0x03E0 if label == "latitude" else 0x7C1F)

    def degrees(self, raw: int) -> float | None:
        magnitude = (raw & self._magnitude_mask) / self._STEPS
        return round(-magnitude if raw > self._magnitude_mask else magnitude, 6) if magnitude <= self._limit else None

    def encode(self, value: float | None) -> int:
        if value is None:
            return self.no_position
        return (value < 0) << self.width - 1 | _steps(value, self._STEPS)

    def show(self, raw: int) -> str:
        if (degrees := self.degrees(raw)) is not None:
            return f"{abs(degrees):.5f} {self._hemispheres[raw > self._magnitude_mask]}"
        if not self.is_regular(raw):
            return Finding("field.off_scale")
        return Finding("field.no_position" if raw == self.no_position else "field.no_source")

    def is_regular(self, raw: int) -> bool:
        return raw & self._magnitude_mask == self.no_position or self.degrees(raw) is not None
