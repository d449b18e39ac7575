"""NMEA 0183 and Aviation format; see firmware_protocols/instruments.md."""

import re
from datetime import datetime
from functools import reduce
from operator import xor

_NMEA = re.compile(
    rb"\$(GP(?:RMC,[\d.]*,A|GGA,[\d.]*),(\d\d)(\d\d\.\d+),([NS]),(\d{3})(\d\d\.\d+),([EW]),[^*$]*)\*([0-9A-F]{2})\r\n"
)
_AVIATION = re.compile(rb"\x02[^\x02\x03\n]*?A([NS]) (\d\d) (\d{4})\rB([EW]) (\d{3}) (\d{4})\r[^\x02\x03\n]*\x03")
_MOST_KEPT = 512


def _split(degrees: float, steps_per_minute: int, hemispheres: str) -> tuple[str, int, int]:
    """Rounded before it is split, or 59.999 minutes would become 60."""
    whole, steps = divmod(round(abs(degrees) * 60 * steps_per_minute), 60 * steps_per_minute)
    return hemispheres[degrees < 0], whole, steps


def nmea_sentences(lat: float, lon: float, utc: datetime) -> bytes:
    (north, lat_whole, lat_steps), (east, lon_whole, lon_steps) = _split(lat, 1000, "NS"), _split(lon, 1000, "EW")
    where = f"{lat_whole:02}{lat_steps / 1000:06.3f},{north},{lon_whole:03}{lon_steps / 1000:06.3f},{east}"
    bodies = (
        f"GPRMC,{utc:%H%M%S},A,{where},000.0,000.0,{utc:%d%m%y},,",
        f"GPGGA,{utc:%H%M%S},{where},1,08,1.0,40.0,M,18.0,M,,",
    )
    return "".join(f"${body}*{reduce(xor, body.encode()):02X}\r\n" for body in bodies).encode()


def aviation_record(lat: float, lon: float) -> bytes:
    """With CR alone: any LF stops an Artex interface."""
    (north, lat_whole, lat_steps), (east, lon_whole, lon_steps) = _split(lat, 100, "NS"), _split(lon, 100, "EW")
    return f"\x02A{north} {lat_whole:02} {lat_steps:04}\rB{east} {lon_whole:03} {lon_steps:04}\r\x03".encode()


class PositionReader:
    """The ELT's side: takes either format, and gives the newest position in what it was fed."""

    def __init__(self) -> None:
        self._held = b""

    def feed(self, data: bytes) -> tuple[float, float] | None:
        held, found, used = self._held + data, None, 0
        for match in _NMEA.finditer(held):
            if reduce(xor, match[1]) == int(match[8], 16):
                lat, lon = _degrees(match[4], match[2], float(match[3])), _degrees(match[7], match[5], float(match[6]))
                found, used = (lat, lon), match.end()
        for match in _AVIATION.finditer(held):
            lat, lon = (
                _degrees(match[1], match[2], int(match[3]) / 100),
                _degrees(match[4], match[5], int(match[6]) / 100),
            )
            found, used = (lat, lon), max(used, match.end())
        self._held = held[used:][-_MOST_KEPT:]
        return found if found and abs(found[0]) <= 90 and abs(found[1]) <= 180 else None


def _degrees(hemisphere: bytes, whole: bytes, minutes: float) -> float:
    return (int(whole) + minutes / 60) * (-1 if hemisphere in b"SW" else 1)
