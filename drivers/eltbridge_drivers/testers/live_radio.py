"""The base of testers that stream samples into our own receiver."""

import contextlib
import queue
import threading
import time
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from eltbridge.bench.devices import Burst, KeptSignals, Tester, Window
from eltbridge.bench.errors import DeviceError, DeviceTimeoutError
from eltbridge.bench.homer_checks import HOMER_HZ
from eltbridge.bench.listener import MAX_BURSTS
from eltbridge.bench.operator import Operator, Signal
from eltbridge.bench.radio_checks import BAND_HZ
from eltbridge.bench.spec import DeviceSpec
from eltbridge.findings import Finding
from eltbridge.rules.check import Check, Status

if TYPE_CHECKING:
    from eltbridge.radio.dsp import Array

    from .correction import Correction

CATCH_UP_S = 5.0
_BLOCKS_KEPT = 48
_WAKE_S = 0.02
_LEAST_LAG_S, _LEAST_LAG_SHARE = 0.75, 0.02
_SAME_BURST_S = 0.05
_SHOW_EVERY_S = 0.18
_BAND_MARGIN_HZ = 25_000  # A plain stick may be this far off.
_AUDIO_HZ = 4000
_QUICK_CHECK_S, _THOROUGH_CHECK_S = 0.75, 3.0


class LiveRadio(Tester, ABC):
    """One thread reads and another decodes, from opening to closing. A burst's time is its place in the stream."""

    is_iq: bool
    rate: float
    centre_hz: float | None = None
    fastest_rate: float
    stall_s = 6.0
    skipped_s = 0.0  # Samples that `start_source` read and threw away.

    def __init__(self, spec: DeviceSpec) -> None:
        super().__init__(spec)
        self._threads: list[threading.Thread] = []
        self._stopping, self._showing = threading.Event(), threading.Lock()
        self.decoding = threading.Lock()  # Held while a block is with the receiver and the taps.
        self._began: float | None = None
        self._advice = self._too_slow = ""
        self._deafened = False
        self.hears_bursts = True
        self._kept: KeptSignals | None = None
        self.taps: list[Callable[[Array], None]] = []  # Each is given every block.

    @abstractmethod
    def start_source(self) -> None: ...

    @abstractmethod
    def read_block(self) -> "Array":
        """The next samples. Raises DeviceError when the source ends."""

    @abstractmethod
    def stop_source(self) -> None:
        """Must make a waiting `read_block` return or raise."""

    def begin_stream(self) -> None:
        """Called before the first block is read, to add taps."""

    def load_correction(self) -> "Correction | None":
        return None

    def keep_signals(self, kept: KeptSignals) -> None:
        self._kept = kept
        if self._threads:
            self._hearing.keep_in(kept)

    def open(self) -> None:
        from .radio_bursts import Hearing  # numpy is slow to import.

        self._blocks: queue.Queue[Array] = queue.Queue(_BLOCKS_KEPT)
        self._arrivals: deque[tuple[float, float]] = deque(maxlen=64)
        self._heard: deque[Burst] = deque(maxlen=MAX_BURSTS)
        self._handed: deque[Burst] = deque(maxlen=16)
        self._fault: DeviceError | None = None
        self._read_s = self._decoded_s = 0.0
        self._deaf: deque[list[float]] = deque(maxlen=16)  # Stretches of the stream that were taken off the band.
        self._stopping.clear()
        self.correction = self.load_correction()
        self._began = time.monotonic()  # No sample is older than this.
        self.start_source()
        self._hearing = Hearing(self.is_iq, self.rate, self.centre_hz, self.correction)
        self._hearing.keep_in(self._kept)
        self._look_at(self.centre_hz)
        self.begin_stream()
        self._last_block = time.monotonic()
        self._threads = [
            threading.Thread(target=self._repeat, args=(work,), daemon=True) for work in (self._read, self._decode)
        ]
        for thread in self._threads:
            thread.start()
        while not self._read_s:  # A source that gives nothing is found out now, before anything is written.
            time.sleep(0.005)
            if not self._read_s:
                self.check_source()
        self._first_lag_s = self._lag_s()

    def close(self) -> None:
        self._stopping.set()
        self.stop_source()
        for thread in self._threads:
            thread.join(2)

    def now_s(self) -> float:
        """Never too early: every sample that is yet to be taken has a later place, unless some were lost."""
        return 0.0 if self._began is None else max(self._read_s, time.monotonic() - self._began - self.skipped_s)

    def check_set_up(self, operator: Operator, thorough: bool) -> list[Check]:
        """The quick form ends as soon as all is well. A fault is believed only after the whole time."""
        from .radio_set_up import check_rate, check_signal, is_well

        def signal() -> list[Check]:
            self._reach(0)
            with self._showing:
                return check_signal(self._survey, self._shown_hz, self._middle_hz)

        window, steady = Window(_THOROUGH_CHECK_S, operator), None
        while window.is_open() and not self._fault:
            if not thorough and self._read_s >= _QUICK_CHECK_S:
                rate = steady or check_rate(self.rate, tuple(self._arrivals), self.fastest_rate)
                if (steady := rate if is_well(rate) else None) and all(map(is_well, heard := signal())):
                    return [rate, *heard]
            time.sleep(_WAKE_S)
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
        if not self._reach(self.now_s()):
            self.check_source()
            raise DeviceTimeoutError(self._slowness())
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
            (held_back, sightings), last = self._hearing.so_far(), self._decoded()
        yield from self._hand_over(last + held_back)
        self._advice, self._deafened = sightings.advice(), sightings.receiver_at_fault
        if fault:
            raise fault

    def showing(self, window: Window) -> Iterator[None]:
        """Gives a turn now and then until the window closes, and shows the technician what is heard."""
        shown = time.monotonic()
        self._signal()  # What came before the window is not shown in it.
        while window.is_open():
            if time.monotonic() - shown > _SHOW_EVERY_S and (signal := self._signal()):
                shown = time.monotonic()
                window.operator.listening(window.left(), signal)
            yield
            time.sleep(_WAKE_S)

    def catch_up(self) -> None:
        """What was sent up to now still counts, even on a computer that has fallen behind."""
        self._reach(self.now_s() - self._first_lag_s - _LEAST_LAG_S)
        if not self._fault and self._lag_s() - self._first_lag_s > _LEAST_LAG_S + _LEAST_LAG_SHARE * self.now_s():
            self._too_slow = self._slowness()

    def silence_advice(self) -> str:
        return self._too_slow or self._advice

    def losses(self) -> list[str]:
        return [self._too_slow] if self._too_slow else []

    def _look_at(self, centre_hz: float | None) -> None:
        """Show the beacon band or the homer's if it is within reach, or else all that is."""
        from eltbridge.radio.spectrum import Spectrum
        from eltbridge.radio.survey import Survey

        centre, half = centre_hz or 0, self.rate / 2
        low, high = (centre - half, centre + half) if self.is_iq else (0, min(half, _AUDIO_HZ))
        for first, last in (BAND_HZ, (HOMER_HZ, HOMER_HZ)):
            if low < (first + last) / 2 < high:
                low, high = max(low, first - _BAND_MARGIN_HZ), min(high, last + _BAND_MARGIN_HZ)
        with self._showing:
            self._shown_hz, self._spectrum = (low, high), Spectrum(self.rate, low - centre, high - centre)
            self._middle_hz, self._survey = centre_hz, Survey()

    def _signal(self) -> Signal | None:
        with self._showing:
            look = self._spectrum.take()
            return look and Signal(look[0], look[1], *self._shown_hz, look[2])

    def _on_band(self, block: "Array") -> "Array":
        """Silence stands in for what was taken off the band, so the receiver's clock runs on."""
        for stretch in tuple(self._deaf):
            first, last = (int(min(max(0, (s - self._decoded_s) * self.rate), len(block))) for s in stretch)
            if first < last:
                block = block.copy()
                block[first:last] = 0
        return block

    def _slowness(self) -> str:
        return Finding("receiver.too_slow", "speed_up", read_s=self._read_s, elapsed=self.now_s())

    def _lag_s(self) -> float:
        return self.now_s() - self._read_s

    def _reach(self, place_s: float) -> bool:
        """Wait a while for the stream to come that far, and then for all that has come to be decoded."""
        give_up = time.monotonic() + CATCH_UP_S
        while self._read_s < place_s and time.monotonic() < give_up and not self._fault:
            time.sleep(_WAKE_S)
        read_s = self._read_s
        while self._decoded_s < read_s and self._threads[1].is_alive():
            time.sleep(_WAKE_S)
        return read_s >= place_s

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

    def check_source(self) -> None:
        if self._fault:
            raise self._fault
        if time.monotonic() - self._last_block > self.stall_s and self._blocks.empty():
            raise self._stall()

    def _stall(self) -> DeviceError:
        idle_s = round(time.monotonic() - self._last_block, 1)
        return DeviceTimeoutError(Finding("receiver.stalled", "restart_receiver", device=self.spec, stall_s=idle_s))

    def _repeat(self, work: Callable[[], None]) -> None:
        try:
            while not self._stopping.is_set():
                work()
        except DeviceError as error:
            self._fault = error
        except Exception as error:
            self._fault = DeviceError(Finding("receiver.failed", "report_fault", error=repr(error)))

    def _read(self) -> None:
        block = self.read_block()
        while not self._stopping.is_set():
            with contextlib.suppress(queue.Full):
                self._blocks.put(block, timeout=_WAKE_S)
                self._last_block = time.monotonic()
                self._read_s += len(block) / self.rate
                self._arrivals.append((self._last_block, self._read_s))
                return

    def _decode(self) -> None:
        with contextlib.suppress(queue.Empty):
            block = self._blocks.get(timeout=_WAKE_S)
            with self._showing:
                for look in self._spectrum.feed(block):
                    self._survey.add(look)
            with self.decoding:
                if self.hears_bursts:
                    self._heard += self._hearing.feed(self._on_band(block))
                for tap in tuple(self.taps):
                    tap(block)
            self._decoded_s += len(block) / self.rate
