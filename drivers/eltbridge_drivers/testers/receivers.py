"""Serial receivers that print a line for each burst, amid other chatter."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

from eltbridge.bench.devices import Burst, DriverInfo, Tester, Window
from eltbridge.bench.spec import DeviceSpec
from eltbridge.message.errors import InputError
from eltbridge_protocols import mt_rx
from eltbridge_protocols.lines import LineReader
from eltbridge_protocols.receivers import looks_like_a_frame, rp2040_frame, sarsatjrx_frame

from ..ports.port import drain
from ..ports.serial_port import SERIAL_OPTIONS, SerialDevice

_RP2040_BOOTLOADER_BAUD = 1200
_SWITCH_TO_MT6 = "MT1 lines show only the ID. Switch the receiver to its MT6 format, which shows the whole burst."


class LineReceiver(SerialDevice, Tester, ABC):
    chatter_advice: str

    def __init__(self, spec: DeviceSpec) -> None:
        super().__init__(spec)
        self._lines = LineReader()
        self._bytes_seen = self._damaged = 0

    @abstractmethod
    def bursts_on(self, line: str) -> list[Burst]: ...

    def overhear(self) -> list[Burst]:
        return self._bursts_in(self.port.read())

    def take_pending(self) -> list[Burst]:
        pending, self._lines = self._bursts_in(drain(self.port)), LineReader()
        return pending

    def bursts(self, window: Window) -> Iterator[Burst]:
        while window.is_open():
            yield from (replace(burst, time_s=window.elapsed()) for burst in self.overhear())

    def _bursts_in(self, data: bytes) -> list[Burst]:
        self._bytes_seen += len(data)
        return [burst for line in self._lines.feed(data) for burst in self.bursts_on(line)]

    def _framed(self, digits: str | None, line: str) -> list[Burst]:
        self._damaged += not digits and looks_like_a_frame(line)
        return [Burst(digits)] if digits else []

    def losses(self) -> list[str]:
        return [f"{self._damaged} of the receiver's lines came damaged. Check its cable."] if self._damaged else []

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

    def bursts_on(self, line: str) -> list[Burst]:
        return self._framed(sarsatjrx_frame(line), line)


class Rp2040(LineReceiver):
    info = DriverInfo(
        summary="f4dvk RP2040 receiver on a Quansheng radio",
        wire_source="source code of f4dvk/Sarsat_UV-K1-5_RP2040, commit 1f50291",
        example="rp2040:COM5",
        connection="serial",
        options=SERIAL_OPTIONS,
        usb_ids=((0x2E8A, 0x000A), (0x2E8A, 0x0009)),
    )
    settle_s = 1.5  # It prints a burst only when its window of 1.1 s ends.
    tries = 3  # It decodes in separate windows, and loses a burst that straddles two.
    chatter_advice = (
        "It misses about one burst in three, so try again. Check that the radio is on the beacon's channel "
        "and not in APRS or KISS mode."
    )

    def __init__(self, spec: DeviceSpec) -> None:
        super().__init__(spec)
        if self.baud == _RP2040_BOOTLOADER_BAUD:
            raise InputError("At 1200 baud the RP2040 reboots into its bootloader. Leave baud= out.")

    def bursts_on(self, line: str) -> list[Burst]:
        return self._framed(rp2040_frame(line), line)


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

    def __init__(self, spec: DeviceSpec) -> None:
        super().__init__(spec)
        self._last_numbers: dict[str, int] = {}
        self._missing = self._damaged_since = 0
        self._undecoded = False

    def bursts_on(self, line: str) -> list[Burst]:
        self._undecoded |= mt_rx.heard_a_signal(line)
        bursts = []
        for report in mt_rx.reports_in(line):
            if not report.intact:
                self._damaged, self._damaged_since = self._damaged + 1, self._damaged_since + 1
                continue
            gap = (report.number - self._last_numbers.get(report.unit, report.number - 1) - 1) % mt_rx.SEQUENCE_NUMBERS
            if gap < mt_rx.SEQUENCE_NUMBERS // 2:  # A step back is a restart.
                self._missing += max(0, gap - self._damaged_since)
            self._last_numbers[report.unit], self._damaged_since = report.number, 0
            if report.alert is None:
                bursts.append(Burst(report.hex, form="perhaps_repaired", source_line=report.text))
            else:
                mode: Literal["normal", "self_test"] = "normal" if report.alert else "self_test"
                bursts.append(Burst(report.hex, notes=[_SWITCH_TO_MT6], mode=mode, source_line=report.text))
        return bursts

    def losses(self) -> list[str]:
        missing = [f"The sequence numbers show {self._missing} of the receiver's lines missing."]
        return super().losses() + (missing if self._missing else [])

    def silence_advice(self) -> str:
        if self._undecoded and not self._damaged:
            return "The receiver heard a signal, but could not decode it. Move it nearer, and test again."
        return super().silence_advice()
