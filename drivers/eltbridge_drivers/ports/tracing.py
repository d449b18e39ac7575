"""Ports that write a conversation to a trace, and play one back.

A replay follows the order of events, not their times. The trace marks where listening began and ended, so that
a replay makes the same calls as the run did, however fast it goes.
"""

import contextlib
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from eltbridge.bench.devices import Window
from eltbridge.bench.errors import DeviceError
from eltbridge.bench.trace import Trace
from eltbridge.findings import Finding, phrase

from .port import Port

_IDLE_S = 0.001


class Event(NamedTuple):
    kind: str
    data: str = ""


class _Relayed(Window):
    """Stands between a driver and its window, and stays closed once it has closed."""

    def __init__(self, real: Window, still_open: Callable[[], bool]) -> None:
        super().__init__(0, real.operator)
        self._still_open, self._open = still_open, True

    def is_open(self) -> bool:
        self.operator.checkpoint()
        self._open = self._open and self._still_open()
        return self._open


class TracedPort:
    def __init__(self, connect: Callable[[], Port], trace: Trace, name: str, seed: int) -> None:
        self._trace, self._name = trace, name
        trace.note(name, "open", seed=seed)
        with self._noting_faults():
            self._port = connect()

    def read(self) -> bytes:
        with self._noting_faults():
            data = self._port.read()
        if data:
            self._trace.note(self._name, "rx", data=data.decode("latin-1"))
        return data

    def write(self, data: bytes) -> None:
        self._trace.note(self._name, "tx", data=data.decode("latin-1"))
        with self._noting_faults():
            self._port.write(data)

    def close(self) -> None:
        self._port.close()

    def note_emptied(self) -> None:
        self._trace.note(self._name, "emptied")

    def watch(self, window: Window) -> Window:
        def still_open() -> bool:
            if not (is_open := window.is_open()):
                self._trace.note(self._name, "listened")
            return is_open

        self._trace.note(self._name, "listen")
        return _Relayed(window, still_open)

    @contextlib.contextmanager
    def _noting_faults(self) -> Iterator[None]:
        try:
            yield
        except DeviceError as error:
            self._trace.note(self._name, "fault", data=str(error))
            raise


class ReplayPort:
    def __init__(self, events: Iterable[Event], seed: int, one_way: bool) -> None:
        self.seed, self._events, self._one_way = seed, deque(events), one_way
        self._last_sent = b""

    def opened(self) -> "ReplayPort":
        self._raise_fault()
        return self

    def read(self) -> bytes:
        self._raise_fault()
        if self._next() == "rx":
            return self._events.popleft().data.encode("latin-1")
        time.sleep(_IDLE_S)
        return b""

    def write(self, data: bytes) -> None:
        if self._one_way:  # A feed's sentences hold the time of day, and nothing answers them.
            return
        self._raise_fault()
        unread = []
        while self._next() == "rx":
            unread.append(self._events.popleft())
        recorded = self._events[0].data.encode("latin-1") if self._next() == "tx" else None
        if data == recorded:
            self._events.popleft()
        elif data != self._last_sent:
            due = repr(recorded) if recorded else phrase("nothing")
            raise DeviceError(Finding("replay.diverged", "replay_alike", sent=repr(data), due=due))
        self._last_sent = data
        self._events.extendleft(reversed(unread))
        self._raise_fault()

    def close(self) -> None:
        self._events.clear()

    def expects(self, data: bytes) -> bool:
        """Whether the run sent these bytes next. One made by an earlier release may have skipped a step."""
        return next((e for e in self._events if e.kind != "rx"), None) == Event("tx", data.decode("latin-1"))

    def note_emptied(self) -> None:
        self._pass(Event("emptied"))

    def watch(self, window: Window) -> Window:
        def still_open() -> bool:
            if self._next() == "listened":
                self._events.popleft()
                return False
            return self._next() not in (None, "listen") and window.is_open()

        if next((e.kind for e in self._events if e.kind in ("emptied", "listen")), "") == "emptied":
            self.note_emptied()  # `listen` empties nothing, but may replay a job's trace.
        self._pass(Event("listen"))
        return _Relayed(window, still_open)

    def _pass(self, mark: Event) -> None:
        if mark in self._events:
            self._events.remove(mark)

    def _next(self) -> str | None:
        return self._events[0].kind if self._events else None

    def _raise_fault(self) -> None:
        if self._next() == "fault":
            raise DeviceError(Finding("replay.fault", text=self._events[0].data))
