"""A byte pipe to a device."""

import time
from typing import Protocol

from eltbridge.bench.errors import DeviceLostError
from eltbridge.findings import Finding

READ_WAIT_S = 0.05
_DRAIN_LIMIT_S = 1.0


class Port(Protocol):
    """Every fault is raised as a DeviceError."""

    def read(self) -> bytes:
        """What has arrived, after waiting at most about READ_WAIT_S for it."""

    def write(self, data: bytes) -> None: ...

    def close(self) -> None: ...


def lost(name: object, cause: object) -> DeviceLostError:
    return DeviceLostError(Finding("port.lost", "check_cable", device=name, cause=cause))


def drain(port: Port) -> bytes:
    """All that has arrived. A device that never pauses is given up on, not waited for."""
    give_up, arrived = time.monotonic() + _DRAIN_LIMIT_S, b""
    while time.monotonic() < give_up and (data := port.read()):
        arrived += data
    return arrived
