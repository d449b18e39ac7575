"""The base of testers that stream samples into our own receiver."""

import contextlib
import queue
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import TYPE_CHECKING

from eltbridge.bench.devices import Burst, Tester, Window
from eltbridge.bench.errors import DeviceError, DeviceTimeoutError
from eltbridge.bench.operator import Operator
from eltbridge.bench.spec import DeviceSpec

if TYPE_CHECKING:
    from eltbridge.radio.dsp import Array

_BLOCKS_KEPT = 48
_WAKE_S = 0.1


class LiveRadio(Tester, ABC):
    """A thread reads without pause, so that no queue outside can hold an old burst for later."""

    is_iq: bool
    rate: float
    centre_hz: float | None = None
    stall_s = 6.0

    def __init__(self, spec: DeviceSpec) -> None:
        super().__init__(spec)
        self._blocks: queue.Queue[Array] = queue.Queue(_BLOCKS_KEPT)
        self._stopping, self._listening = threading.Event(), threading.Event()
        self._reader: threading.Thread | None = None
        self._fault: DeviceError | None = None
        self._advice = ""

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

        self.start_source()
        self._receiver = make_receiver(self.is_iq, self.rate)
        self._since_s = 0.0
        self._reader = threading.Thread(target=self._read_all, daemon=True)
        self._reader.start()
        # A source that gives nothing is found out now, before anything is written.
        give_up = time.monotonic() + self.stall_s
        while self._blocks.empty():
            self._check_source(give_up)
            time.sleep(0.005)

    def close(self) -> None:
        self._stopping.set()
        self.stop_source()
        if self._reader:
            self._reader.join(2)

    def take_pending(self) -> list[Burst]:
        return list(self.bursts(Window(0, Operator())))

    def bursts(self, window: Window) -> Iterator[Burst]:
        from .radio_bursts import as_burst

        self._listening.set()
        fault = None
        try:
            for block in self._take(window):
                yield from (as_burst(each, self.centre_hz, self._since_s) for each in self._receiver.feed(block))
        except DeviceError as error:
            fault = error
        finally:
            self._listening.clear()
        yield from [as_burst(each, self.centre_hz, self._since_s) for each in self._receiver.finish()]
        self._advice = self._receiver.sightings.advice()
        self._restart_receiver()
        if fault:
            raise fault

    def silence_advice(self) -> str:
        return self._advice

    def _take(self, window: Window) -> "Iterator[Array]":
        give_up = time.monotonic() + self.stall_s
        while window.is_open():
            try:
                yield self._blocks.get(timeout=_WAKE_S)
                give_up = time.monotonic() + self.stall_s
            except queue.Empty:
                self._check_source(give_up)
        # What arrived inside the window still counts, even on a computer that has fallen behind.
        with contextlib.suppress(queue.Empty):
            for _ in range(self._blocks.qsize()):
                yield self._blocks.get_nowait()

    def _check_source(self, give_up: float) -> None:
        if self._fault and self._blocks.empty():
            raise self._fault
        if time.monotonic() > give_up:
            raise DeviceTimeoutError(
                f"{self.spec} sent no samples for {self.stall_s:g} s. Check its cable and restart it."
            )

    def _restart_receiver(self) -> None:
        from .radio_bursts import make_receiver

        self._since_s += self._receiver.sightings.seconds
        self._receiver = make_receiver(self.is_iq, self.rate)

    def _read_all(self) -> None:
        try:
            while not self._stopping.is_set():
                self._keep(self.read_block())
        except DeviceError as error:
            self._fault = error

    def _keep(self, block: "Array") -> None:
        """While nobody listens, the oldest samples make room. While somebody does, none is lost."""
        while not self._stopping.is_set():
            try:
                self._blocks.put(block, timeout=_WAKE_S / 10)
                return
            except queue.Full:
                if not self._listening.is_set():
                    with contextlib.suppress(queue.Empty):
                        self._blocks.get_nowait()
