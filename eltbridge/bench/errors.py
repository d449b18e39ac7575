"""The ways in which a device can fail."""

from ..message.errors import EltbridgeError


class DeviceError(EltbridgeError):
    """A device failed or refused."""


class DeviceUnavailableError(DeviceError):
    """The driver cannot run on this machine: a library or program is missing."""


class DeviceOpenError(DeviceError):
    """The device is absent, busy or forbidden, or is not what was asked for."""


class DeviceLostError(DeviceError):
    """The device went away while in use."""


class DeviceTimeoutError(DeviceError):
    """The device did not answer in time."""
