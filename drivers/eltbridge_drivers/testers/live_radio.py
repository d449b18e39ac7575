"""The base of testers that stream samples into our own receiver."""

import contextlib
import copy
import queue
import threading
import time
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from eltbridge.bench.devices import Burst, Tester, Window
from eltbridge.bench.errors import DeviceError, DeviceTimeoutError
from eltbridge.bench.listener import MAX_BURSTS
from eltbridge.bench.operator import Signal
from eltbridge.bench.radio_checks import BAND_HZ
from eltbridge.bench.spec import DeviceSpec
from eltbridge.findings import Finding

if TYPE_CHECKING:
    from eltbridge.radio.dsp import Array
    from eltbridge.radio.reception import Reception

CATCH_UP_S = 5.0
_BLOCKS_KEPT = 48
_WAKE_S = 0.02
_LEAST_LAG_S, _LEAST_LAG_SHARE = 0.75, 0.02
_SAME_BURST_S = 0.05
_SHOW_EVERY_S = 0.18
_BAND_MARGIN_HZ = 25_000  # A plain stick may be this far off.
_AUDIO_HZ = 4000


class LiveRadio(Tester, ABC):
    """One thread reads and another decodes, from opening to closing. A burst's time is its place in the stream."""

    is_iq: bool
    rate: float
    centre_hz: float | None = None
    stall_s = 6.0
    skipped_s = 0.0  # Samples that `start_source` read and threw away.

    def __init__(self, spec: DeviceSpec) -> None:
        super().__init__(spec)
        self._threads: list[threading.Thread] = []
        self._stopping, self._decoding = threading.Event(), threading.Lock()
        self._showing = threading.Lock()
        self._began: float | None = None
        self._advice = self._too_slow = ""
        self.taps: list[Callable[[Array, float], None]] = []  # Each is given every block, with its place.

    @abstractmethod
    def start_source(self) -> None: ...

    @abstractmethod
    def read_block(self) -> "Array":
        """The next samples. Raises DeviceError when the source ends."""

    @abstractmethod
    def stop_source(self) -> None:
        """Must make a waiting `read_block` return or raise."""

    def open(self) -> None:
        from .radio_bursts import make_receiver  # numpy is slow to import.

        self._blocks: queue.Queue[Array] = queue.Queue(_BLOCKS_KEPT)
        self._heard: deque[Reception] = deque(maxlen=MAX_BURSTS)
        self._handed: deque[Reception] = deque(maxlen=16)
        self._fault: DeviceError | None = None
        self._read_s = self._decoded_s = 0.0
        self._deaf: deque[list[float]] = deque(maxlen=16)  # Stretches of the stream that were taken off the band.
        self._stopping.clear()
        self._began = time.monotonic()  # No sample is older than this.
        self.start_source()
        self._receiver = make_receiver(self.is_iq, self.rate, self.centre_hz)
        self._look_at(self.centre_hz)
        self._last_block = time.monotonic()
        self._threads = [
            threading.Thread(target=self._repeat, args=(work,), daemon=True) for work in (self._read, self._decode)
        ]
        for thread in self._threads:
            thread.start()
        while not self._read_s:  # A source that gives nothing is found out now, before anything is written.
            time.sleep(0.005)
            if not self._read_s:
                self._check_source()
        self._first_lag_s = self._lag_s()

    def close(self) -> None:
        self._stopping.set()
        self.stop_source()
        for thread in self._threads:
            thread.join(2)

    def now_s(self) -> float:
        """Never too early: every sample that is yet to be taken has a later place, unless some were lost."""
        return 0.0 if self._began is None else max(self._read_s, time.monotonic() - self._began - self.skipped_s)

    def overhear(self) -> list[Burst]:
        if not self._heard:
            self._check_source()
        return self._hand_over(self._decoded())

    def take_pending(self) -> list[Burst]:
        if not self._reach(self.now_s()):
            self._check_source()
            raise DeviceTimeoutError(self._slowness())
        return self._hand_over(self._decoded())

    def bursts(self, window: Window) -> Iterator[Burst]:
        fault, shown = None, time.monotonic()
        self._signal()  # What came before the window is not shown in it.
        try:
            while window.is_open():
                if time.monotonic() - shown > _SHOW_EVERY_S and (signal := self._signal()):
                    shown = time.monotonic()
                    window.operator.listening(window.left(), signal)
                yield from self.overhear()
                time.sleep(_WAKE_S)
        except DeviceError as error:
            fault = error
        # What was sent inside the window still counts, even on a computer that has fallen behind.
        self._reach(self.now_s() - self._first_lag_s - _LEAST_LAG_S)
        elapsed = self.now_s()
        if not fault and self._lag_s() - self._first_lag_s > _LEAST_LAG_S + _LEAST_LAG_SHARE * elapsed:
            self._too_slow = self._slowness()
        with self._decoding:  # A copy gives up what is held back, and the stream goes on unbroken.
            ended, last = copy.deepcopy(self._receiver), self._decoded()
        yield from self._hand_over(last + ended.finish())
        self._advice = ended.sightings.advice()
        if fault:
            raise fault

    def silence_advice(self) -> str:
        return self._too_slow or self._advice

    def losses(self) -> list[str]:
        return [self._too_slow] if self._too_slow else []

    def _look_at(self, centre_hz: float | None) -> None:
        """Show the beacon band if it is within reach, or else all that is."""
        from eltbridge.radio.spectrum import Spectrum

        centre, half = centre_hz or 0, self.rate / 2
        low, high = (centre - half, centre + half) if self.is_iq else (0, min(half, _AUDIO_HZ))
        if low < sum(BAND_HZ) / 2 < high:
            low, high = max(low, BAND_HZ[0] - _BAND_MARGIN_HZ), min(high, BAND_HZ[1] + _BAND_MARGIN_HZ)
        with self._showing:
            self._shown_hz, self._spectrum = (low, high), Spectrum(self.rate, low - centre, high - centre)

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

    def _decoded(self) -> "list[Reception]":
        return [self._heard.popleft() for _ in range(len(self._heard))]

    def _hand_over(self, receptions: "list[Reception]") -> list[Burst]:
        from .radio_bursts import as_burst

        bursts = []
        for new in receptions:
            if not any(old.hex == new.hex and abs(old.time_s - new.time_s) < _SAME_BURST_S for old in self._handed):
                self._handed.append(new)
                bursts.append(as_burst(new, self.centre_hz))
        return bursts

    def _check_source(self) -> None:
        if self._fault:
            raise self._fault
        if time.monotonic() - self._last_block > self.stall_s and self._blocks.empty():
            raise DeviceTimeoutError(
                Finding("receiver.stalled", "restart_receiver", device=self.spec, stall_s=self.stall_s)
            )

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
                return

    def _decode(self) -> None:
        with contextlib.suppress(queue.Empty):
            block = self._blocks.get(timeout=_WAKE_S)
            with self._showing:
                self._spectrum.feed(block)
            with self._decoding:
                self._heard += self._receiver.feed(self._on_band(block))
                for tap in tuple(self.taps):
                    tap(block, self._decoded_s)
            self._decoded_s += len(block) / self.rate
