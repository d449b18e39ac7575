"""The base of drivers that talk through a port. Tracing and replay come with it."""

import random
import secrets
from abc import ABC, abstractmethod

from eltbridge.bench.alongside import pause
from eltbridge.bench.devices import Device, Window
from eltbridge.bench.errors import DeviceLostError
from eltbridge.bench.operator import Operator
from eltbridge.findings import Finding

from .port import Port, drain
from .tracing import ReplayPort, TracedPort


class PortDevice(Device, ABC):
    settle_s = 0.75  # A serial server or an adapter hands over its buffer a moment after it is opened.
    replay: ReplayPort | None = None
    _port: Port | None = None

    @abstractmethod
    def connect(self) -> Port: ...

    @property
    def port(self) -> Port:
        if self._port is None:
            raise DeviceLostError(Finding("port.closed", "open_again", device=self.spec))
        return self._port

    def open(self) -> None:
        # A driver draws on `chance` alone, so that a replay sends the same bytes as the run did.
        seed = self.replay.seed if self.replay else secrets.randbits(48)
        self.chance = random.Random(seed)
        if self.replay:
            self._port = self.replay.opened()
        else:
            self._port = TracedPort(self.connect, self.trace, str(self.spec), seed) if self.trace else self.connect()

    def watch(self, window: Window) -> Window:
        return self._port.watch(window) if isinstance(self._port, TracedPort | ReplayPort) else window

    def empty_port(self) -> None:
        drain(self.port)

    def note_emptied(self) -> None:
        if isinstance(self._port, TracedPort | ReplayPort):
            self._port.note_emptied()

    def pause(self, seconds: float, operator: Operator) -> None:
        pause(0 if self.replay else seconds, operator)

    def close(self) -> None:
        port, self._port = self._port, None
        if port:
            port.close()
