"""A byte pipe to a device, and the base of the drivers that use one."""

from abc import ABC, abstractmethod
from typing import Protocol

from eltbridge.bench.devices import Device
from eltbridge.bench.errors import DeviceLostError

READ_WAIT_S = 0.05


class Port(Protocol):
    """Every fault is raised as a DeviceError."""

    def read(self) -> bytes:
        """What has arrived, after waiting at most about READ_WAIT_S for it."""

    def write(self, data: bytes) -> None: ...

    def close(self) -> None: ...


def lost(name: object, cause: object) -> DeviceLostError:
    return DeviceLostError(f"The connection to {name} was lost ({cause}). Check its cable and power, then try again.")


class PortDevice(Device, ABC):
    _port: Port | None = None

    @abstractmethod
    def connect(self) -> Port: ...

    @property
    def port(self) -> Port:
        if self._port is None:
            raise DeviceLostError(f"{self.spec} is closed. Open it again.")
        return self._port

    def open(self) -> None:
        self._port = self.connect()

    def close(self) -> None:
        port, self._port = self._port, None
        if port:
            port.close()
