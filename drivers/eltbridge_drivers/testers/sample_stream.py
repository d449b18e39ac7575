"""A live source of samples: its threads, its clock, and whether it keeps up."""

import contextlib
import queue
import threading
import time
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable
from typing import TYPE_CHECKING

from eltbridge.bench.devices import Tester
from eltbridge.bench.errors import DeviceError, DeviceTimeoutError
from eltbridge.bench.spec import DeviceSpec
from eltbridge.findings import Finding

if TYPE_CHECKING:
    from eltbridge.radio.dsp import Array

CATCH_UP_S = 5.0
WAKE_S = 0.02
_BLOCKS_KEPT = 48
_LEAST_LAG_S, _LEAST_LAG_SHARE = 0.75, 0.02


class SampleStream(Tester, ABC):
    """One thread reads and another decodes, from opening to closing. Time is counted by place in the stream."""

    rate: float
    stall_s = 6.0
    skipped_s = 0.0  # Samples that `start_source` read and threw away.

    def __init__(self, spec: DeviceSpec) -> None:
        super().__init__(spec)
        self._threads: list[threading.Thread] = []
        self._stopping = threading.Event()
        self._began: float | None = None
        self._too_slow = ""
        self.decoding = threading.Lock()  # Held while a block is with the taps.
        self.taps: list[Callable[[Array], None]] = []  # Each is given every block.

    @abstractmethod
    def start_source(self) -> None: ...

    @abstractmethod
    def read_block(self) -> "Array":
        """The next samples. Raises DeviceError when the source ends."""

    @abstractmethod
    def stop_source(self) -> None:
        """Must make a waiting `read_block` return or raise."""

    @abstractmethod
    def begin_stream(self) -> None:
        """Called once the rate is known, before the first block is read: add the taps."""

    def open(self) -> None:
        self._blocks: queue.Queue[Array] = queue.Queue(_BLOCKS_KEPT)
        self._arrivals: deque[tuple[float, float]] = deque(maxlen=64)
        self._fault: DeviceError | None = None
        self._read_s = self._decoded_s = 0.0
        self._stopping.clear()
        self._began = time.monotonic()  # No sample is older than this.
        self.start_source()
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
        self.taps.clear()

    def now_s(self) -> float:
        """Never too early: every sample that is yet to be taken has a later place, unless some were lost."""
        return 0.0 if self._began is None else max(self._read_s, time.monotonic() - self._began - self.skipped_s)

    def runs_ahead(self) -> bool:
        """Whether it has given samples that are yet to be taken, as a server that plays a recording does."""
        return self._began is not None and self._read_s > time.monotonic() - self._began + _LEAST_LAG_S

    def losses(self) -> list[str]:
        return [self._too_slow] if self._too_slow else []

    def check_source(self) -> None:
        if self._fault:
            raise self._fault
        if time.monotonic() - self._last_block > self.stall_s and self._blocks.empty():
            raise self._stall()

    def catch_up(self) -> None:
        """What was sent up to now still counts, even on a computer that has fallen behind."""
        self._reach(self.now_s() - self._first_lag_s - _LEAST_LAG_S)
        if not self._fault and self._lag_s() - self._first_lag_s > _LEAST_LAG_S + _LEAST_LAG_SHARE * self.now_s():
            self._too_slow = self._slowness()

    def reach(self, place_s: float) -> None:
        if not self._reach(place_s):
            self.check_source()
            raise DeviceTimeoutError(self._slowness())

    def _reach(self, place_s: float) -> bool:
        """Wait a while for the stream to come that far, and then for all that has come to be decoded."""
        give_up = time.monotonic() + CATCH_UP_S
        while self._read_s < place_s and time.monotonic() < give_up and not self._fault:
            time.sleep(WAKE_S)
        read_s = self._read_s
        while self._decoded_s < read_s and self._threads[1].is_alive():
            time.sleep(WAKE_S)
        return read_s >= place_s

    def _lag_s(self) -> float:
        return self.now_s() - self._read_s

    def _slowness(self) -> str:
        return Finding("receiver.too_slow", "speed_up", read_s=self._read_s, elapsed=self.now_s())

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
                self._blocks.put(block, timeout=WAKE_S)
                self._last_block = time.monotonic()
                self._read_s += len(block) / self.rate
                self._arrivals.append((self._last_block, self._read_s))
                return

    def _decode(self) -> None:
        with contextlib.suppress(queue.Empty):
            block = self._blocks.get(timeout=WAKE_S)
            with self.decoding:
                for tap in tuple(self.taps):
                    tap(block)
            self._decoded_s += len(block) / self.rate
