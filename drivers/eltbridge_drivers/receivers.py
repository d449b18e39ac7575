"""Open serial receivers that print a line for each burst, amid other chatter."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

from eltbridge.bench.devices import Burst, DriverInfo, Tester, Window
from eltbridge.bench.spec import DeviceSpec
from eltbridge.message.errors import InputError
from eltbridge_protocols import mt_rx
from eltbridge_protocols.lines import LineReader
from eltbridge_protocols.receivers import rp2040_frame, sarsatjrx_frame

from .port import drain
from .serial_port import SERIAL_OPTIONS, SerialDevice

_RP2040_BOOTLOADER_BAUD = 1200


class LineReceiver(SerialDevice, Tester, ABC):
    chatter_advice: str

    def __init__(self, spec: DeviceSpec) -> None:
        super().__init__(spec)
        self._lines = LineReader()
        self._bytes_seen = 0

    @abstractmethod
    def frame_in(self, line: str) -> str | None: ...

    def bursts(self, window: Window) -> Iterator[Burst]:
        while window.is_open():
            data = self.port.read()
            self._bytes_seen += len(data)
            for line in self._lines.feed(data):
                if digits := self.frame_in(line):
                    yield Burst(digits, time_s=window.elapsed())

    def take_pending(self) -> list[Burst]:
        lines, self._lines = self._lines.feed(drain(self.port)), LineReader()
        return [Burst(digits) for line in lines if (digits := self.frame_in(line))]

    def silence_advice(self) -> str:
        if not self._bytes_seen:
            return f"{self.spec} sent nothing at all. Check its port, cable and power. {self.chatter_advice}"
        return f"{self.spec} sent {self._bytes_seen} bytes but no whole frame line. {self.chatter_advice}"


class SarsatJrx(LineReceiver):
    info = DriverInfo(
        summary="SarsatJRX ESP32 receiver (its demo and stored frames look like received ones)",
        wire_source="source code of fredzo/SarsatJRX 1.0.1",
        example="sarsatjrx:/dev/ttyUSB0",
        connection="serial",
        options=SERIAL_OPTIONS,
    )
    dtr = False
    chatter_advice = "Check that it is a SarsatJRX, and that its radio is on the beacon's channel."

    def frame_in(self, line: str) -> str | None:
        return sarsatjrx_frame(line)


class Rp2040(LineReceiver):
    info = DriverInfo(
        summary="f4dvk RP2040 receiver on a Quansheng radio",
        wire_source="source code of f4dvk/Sarsat_UV-K1-5_RP2040, commit 1f50291",
        example="rp2040:COM5",
        connection="serial",
        options=SERIAL_OPTIONS,
        usb_ids=((0x2E8A, 0x000A), (0x2E8A, 0x0009)),
    )
    tries = 3  # It decodes in separate windows, and loses a burst that straddles two.
    chatter_advice = (
        "It misses about one burst in three, so try again. Check that the radio is on the beacon's channel "
        "and not in APRS or KISS mode."
    )

    def __init__(self, spec: DeviceSpec) -> None:
        super().__init__(spec)
        if self.baud == _RP2040_BOOTLOADER_BAUD:
            raise InputError("At 1200 baud the RP2040 reboots into its bootloader. Leave baud= out.")

    def frame_in(self, line: str) -> str | None:
        return rp2040_frame(line)


class MtRx(LineReceiver):
    info = DriverInfo(
        summary="WTE MT-RX or 406-SD-1 receiver",
        wire_source="WTE's manuals, as followed by roby2014/wte-mt-rx-parser, commit c619d13",
        example="mtrx:COM4",
        connection="serial",
        options=SERIAL_OPTIONS,
    )
    baud = 9600
    chatter_advice = "Check its speed: 9600 baud, or baud=4800 with its NMEA output on."

    def frame_in(self, line: str) -> str | None:
        return next((report.hex for report in mt_rx.reports_in(line) if report.intact), None)
