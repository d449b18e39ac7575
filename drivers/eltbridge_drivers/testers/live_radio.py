"""The base of testers that stream samples into our own receiver."""

import time
from abc import ABC
from collections import deque
from collections.abc import Iterator
from typing import TYPE_CHECKING

from eltbridge.bench.devices import Burst, KeptSignals, Window
from eltbridge.bench.errors import DeviceError
from eltbridge.bench.listener import MAX_BURSTS
from eltbridge.bench.operator import Operator
from eltbridge.findings import Finding
from eltbridge.rules.check import Check, Status

from .sample_stream import WAKE_S, SampleStream

if TYPE_CHECKING:
    from eltbridge.radio.dsp import Array

    from .correction import Correction

_SAME_BURST_S = 0.05
_SHOW_EVERY_S = 0.18
_THOROUGH_CHECK_S = 3.0


class LiveRadio(SampleStream, ABC):
    is_iq: bool
    fastest_rate: float
    centre_hz: float | None = None
    quick_check_s = 0.4  # More than the source hands over at once.
    hears_bursts = True
    _advice, _deafened = "", False
    _kept: KeptSignals | None = None

    def load_correction(self) -> "Correction | None":
        return None

    def keep_signals(self, kept: KeptSignals) -> None:
        self._kept = kept
        if self._threads:
            self._hearing.keep_in(kept)

    def open(self) -> None:
        from . import radio_bursts  # noqa: F401 - numpy is slow to import, so not once the samples have begun.

        self.correction = self.load_correction()
        super().open()

    def begin_stream(self) -> None:
        from .radio_bursts import Hearing

        self._heard: deque[Burst] = deque(maxlen=MAX_BURSTS)
        self._handed: deque[Burst] = deque(maxlen=16)
        self._deaf: deque[list[float]] = deque(maxlen=16)  # Stretches of the stream that were taken off the band.
        self._hearing = Hearing(self.is_iq, self.rate, self.centre_hz, self.correction)
        self._hearing.keep_in(self._kept)
        self._look_at(self.centre_hz)
        self.taps.append(self._hear)

    def check_set_up(self, operator: Operator, thorough: bool) -> list[Check]:
        """The quick form ends as soon as all is well. A fault is believed only after the whole time."""
        from .radio_set_up import check_rate, is_well

        def signal() -> list[Check]:
            self._reach(0)
            return self._scope.checks()

        window, steady = Window(_THOROUGH_CHECK_S, operator), None
        while window.is_open() and not self._fault:
            if not thorough and self._read_s >= self.quick_check_s:
                rate = steady or check_rate(self.rate, tuple(self._arrivals), self.fastest_rate)
                if (steady := rate if is_well(rate) else None) and all(map(is_well, heard := signal())):
                    return [rate, *heard]
            time.sleep(WAKE_S)
        stalled = not steady and time.monotonic() - self._last_block > _THOROUGH_CHECK_S / 2
        if self._fault or stalled:
            return [Check("bench.device", Status.FAIL, Finding.of(self._fault or self._stall()))]
        return [steady or check_rate(self.rate, tuple(self._arrivals), self.fastest_rate), *signal()]

    def at_fault(self) -> bool:
        return self._deafened or bool(self.losses())

    def overhear(self) -> list[Burst]:
        if not self._heard:
            self.check_source()
        return self._hand_over(self._decoded())

    def take_pending(self) -> list[Burst]:
        self.reach(self.now_s())
        return self._hand_over(self._decoded())

    def bursts(self, window: Window) -> Iterator[Burst]:
        fault = None
        try:
            for _ in self.showing(window):
                yield from self.overhear()
        except DeviceError as error:
            fault = error
        self.catch_up()
        with self.decoding:
            (held_back, sightings), last = self._hearing.finish(going_on=True), self._decoded()
        yield from self._hand_over(last + held_back)
        self._advice, self._deafened = sightings.advice(), sightings.receiver_at_fault
        if fault:
            raise fault

    def showing(self, window: Window) -> Iterator[None]:
        """Gives a turn now and then until the window closes, and shows the technician what is heard."""
        shown = time.monotonic()
        self._scope.signal()  # What came before the window is not shown in it.
        while window.is_open():
            if time.monotonic() - shown > _SHOW_EVERY_S and (signal := self._scope.signal()):
                shown = time.monotonic()
                window.operator.listening(window.left(), signal)
            yield
            time.sleep(WAKE_S)

    def silence_advice(self) -> str:
        return self._too_slow or self._advice

    def _look_at(self, centre_hz: float | None) -> None:
        from .scope import Scope

        self._scope = Scope(self.rate, centre_hz)

    def _hear(self, block: "Array") -> None:
        self._scope.feed(block)
        if self.hears_bursts:
            self._heard += self._hearing.feed(self._on_band(block))

    def _on_band(self, block: "Array") -> "Array":
        """Silence stands in for what was taken off the band, so the receiver's clock runs on."""
        for stretch in tuple(self._deaf):
            first, last = (int(min(max(0, (s - self._decoded_s) * self.rate), len(block))) for s in stretch)
            if first < last:
                block = block.copy()
                block[first:last] = 0
        return block

    def _decoded(self) -> list[Burst]:
        return [self._heard.popleft() for _ in range(len(self._heard))]

    def _hand_over(self, heard: list[Burst]) -> list[Burst]:
        bursts = []
        for new in heard:
            same = (old for old in self._handed if old.hex == new.hex)
            if not any(abs((old.time_s or 0) - (new.time_s or 0)) < _SAME_BURST_S for old in same):
                self._handed.append(new)
                bursts.append(new)
        return bursts
