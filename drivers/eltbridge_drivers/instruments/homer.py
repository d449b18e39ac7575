"""The 121.5 MHz homer: measured with a tinySA, or confirmed by the operator's ear."""

import contextlib
import statistics
from typing import NamedTuple

from eltbridge.bench.devices import DriverInfo, HomerMeter, Window
from eltbridge.bench.errors import DeviceError, DeviceOpenError
from eltbridge.bench.operator import Operator, Prompt
from eltbridge_protocols.consoles import TINYSA_PROMPT, sweep_point

from ..ports.console import ConsoleDevice
from ..ports.serial_port import SERIAL_OPTIONS

HOMER_HZ = 121_500_000
_SCAN = f"scan {HOMER_HZ - 100_000} {HOMER_HZ + 100_000} 41 3"
# `scan` checks none of these: it would sweep a generator across 121.5 MHz, or repeat old levels in any unit.
_SETUP = ("mode low input", "trace dBm", "trace 1 freeze off", "rbw 10")
_NEAR_HZ = 15_000
_LEAST_OVER_FLOOR_DB = 20


class ByEar(HomerMeter):
    info = DriverInfo("The operator, listening on 121.5 MHz", "none: the operator listens", "ear")
    origin = "typed"

    def prepare(self, operator: Operator) -> None:
        operator.wait(Prompt("homer_listen", "Tune a radio to 121.5 MHz, and listen to it during the self-test."))

    def finding(self, operator: Operator) -> tuple[bool | None, str]:
        heard = operator.attest(Prompt("homer_heard", "Did you hear the homer's downward sweep on 121.5 MHz?"))
        if heard is None:
            return None, "Nobody confirmed the sweep by ear."
        return (
            heard,
            f"By ear, not measured: the operator {'heard' if heard else 'did not hear'} the sweep on 121.5 MHz.",
        )


class _Peak(NamedTuple):
    over_floor: float
    level: float
    frequency: int


class TinySa(ConsoleDevice, HomerMeter):
    """It is only ever put in an input mode: its output modes transmit."""

    info = DriverInfo(
        summary="tinySA spectrum analyser",
        wire_source="source code of erikkaashoek/tinySA, commit f5d5bed",
        example="tinysa:COM8",
        connection="serial",
        options=SERIAL_OPTIONS,
        usb_ids=((0x0483, 0x5740),),
    )
    prompt = TINYSA_PROMPT
    _sweeping = False

    def open(self) -> None:
        super().open()
        version = " ".join(self.command("version"))[:80]
        if "tinysa" not in version.lower():
            raise DeviceOpenError(f"{self.spec} is not a tinySA. Check the port.")
        self.description = version
        self.simulated |= "simulated" in version
        for setting in _SETUP:
            if self.replay and not self.replay.expects(f"{setting}\r".encode()):
                continue  # Older traces have fewer settings.
            if reply := self.command(setting):  # One that is taken gets no reply.
                raise DeviceOpenError(self._refused(setting, reply[0]))
        self._sweeping = True  # Not before: `resume` would start a generator's sweep too.

    def prepare(self, operator: Operator) -> None:
        self._before, self._peaks = self._sweep(), list[_Peak]()

    def observe(self, window: Window) -> None:
        """A self-test keys the homer only briefly, so the strongest of many sweeps is kept."""
        while window.is_open():
            self._peaks = [max([*self._peaks, self._sweep()])]

    def finding(self, operator: Operator) -> tuple[bool | None, str]:
        if self._before.over_floor >= _LEAST_OVER_FLOOR_DB:
            return None, "The tinySA saw 121.5 MHz before the self-test. Check that no ELT was left on, and test again."
        if not self._peaks:
            return None, "The tinySA finished no sweep during the self-test."
        peak = self._peaks[0]
        if peak.over_floor < _LEAST_OVER_FLOOR_DB:
            return False, f"The tinySA saw no homer: at most {peak.over_floor:.0f} dB over the noise at 121.5 MHz."
        return True, (
            f"Measured with a tinySA: {peak.frequency / 1e6:.3f} MHz, {peak.over_floor:.0f} dB over the noise, "
            f"{peak.level:.1f} dBm at its input (an indication). The sweep tone was not measured."
        )

    def close(self) -> None:
        if self._sweeping:
            self._sweeping = False
            with contextlib.suppress(DeviceError):  # `scan` leaves the display paused.
                self.port.write(b"resume\r")
        super().close()

    def _refused(self, command: str, reply: str) -> str:
        return (
            f"{self.spec} refused `{command}`: {reply[:80]!r}. Check on its screen that its output is off; "
            "then update its firmware, or use --homer-meter ear."
        )

    def _sweep(self) -> _Peak:
        lines = self.command(_SCAN)
        points = [point for line in lines if (point := sweep_point(line))]
        if lines and not points:
            raise DeviceError(self._refused(_SCAN, lines[0]))
        near = [(level, frequency) for frequency, level in points if abs(frequency - HOMER_HZ) <= _NEAR_HZ]
        if not near or len(near) == len(points):
            raise DeviceError(f"{self.spec} gave no sweep. Leave its screen alone, and test again.")
        # Against the sweep's own floor, so that a 406 MHz burst that lifts the whole trace is no homer.
        level, frequency = max(near)
        return _Peak(level - statistics.median(level for _, level in points), level, frequency)
