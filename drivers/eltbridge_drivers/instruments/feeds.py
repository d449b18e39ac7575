"""Position feeds over serial. They are one-way: only the burst shows that the ELT took the position."""

from abc import ABC
from datetime import UTC, datetime

from eltbridge.bench.devices import DriverInfo, PositionFeed
from eltbridge.bench.spec import DeviceSpec
from eltbridge_protocols.position_feeds import aviation_record, nmea_sentences

from ..ports.serial_port import SERIAL_OPTIONS, SerialDevice

_OPTIONS = {**SERIAL_OPTIONS, "lead": "seconds of position before the self-test; 2 by default"}


class SerialFeed(SerialDevice, PositionFeed, ABC):
    def __init__(self, spec: DeviceSpec) -> None:
        super().__init__(spec)
        self.lead_s = spec.number("lead", self.lead_s, 0, 3600)


class NmeaFeed(SerialFeed):
    info = DriverInfo(
        "A position as NMEA 0183 (RMC and GGA)",
        "published descriptions of NMEA 0183",
        "nmea:COM4",
        "serial",
        options=_OPTIONS,
    )
    baud = 4800

    def send_position(self, lat: float, lon: float) -> None:
        self.port.write(nmea_sentences(lat, lon, datetime.now(UTC)))


class AviationFeed(SerialFeed):
    info = DriverInfo(
        "A position in Aviation format", "Artex, Garmin and King manuals", "aviation:COM4", "serial", options=_OPTIONS
    )
    baud = 9600

    def send_position(self, lat: float, lon: float) -> None:
        self.port.write(aviation_record(lat, lon))
