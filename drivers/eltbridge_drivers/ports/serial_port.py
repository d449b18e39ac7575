"""Serial ports and serial URLs, through pyserial."""

import contextlib
import errno
import re
import sys
from abc import ABC

import serial

from eltbridge.bench.errors import DeviceError, DeviceOpenError
from eltbridge.bench.spec import DeviceSpec
from eltbridge.findings import Finding, phrase

from .port import READ_WAIT_S, Port, lost
from .port_device import PortDevice

WRITE_WAIT_S = 2.0
SERIAL_OPTIONS = {"baud": Finding("option.baud")}
_MOST_PER_READ = 65_536
_WINDOWS_IN_USE = (5, 32)  # Access denied, and sharing violation.

if sys.platform == "win32":
    _PORT_ERRORS: tuple[type[Exception], ...] = (OSError,)
else:
    import termios

    _PORT_ERRORS = (OSError, termios.error)
_OPEN_ERRORS: tuple[type[Exception], ...] = (*_PORT_ERRORS, ValueError, LookupError, TypeError)


class SerialPort:
    def __init__(self, name: str, baud: int, *, dtr: bool = True, framing: str = "8N1") -> None:
        self._name = name
        self._pending_loss: DeviceError | None = None
        try:
            self._serial = serial.serial_for_url(name, baudrate=baud, timeout=READ_WAIT_S, do_not_open=True)
            self._serial.bytesize, self._serial.parity = int(framing[0]), framing[1]
            self._serial.stopbits = int(framing[2])
            if not name.lower().startswith("rfc2217:"):  # pyserial's RFC 2217 client refuses a write timeout.
                self._serial.write_timeout = WRITE_WAIT_S
            self._serial.exclusive = True
            # DTR off while RTS is on resets an ESP32. Windows sets the two at once as it opens. POSIX opens with both
            # on, and pyserial would then clear DTR first.
            self._serial.dtr = self._serial.rts = dtr or sys.platform != "win32"
            self._serial.open()
        except _OPEN_ERRORS as error:
            raise DeviceOpenError(_open_advice(name, error)) from error
        if self._serial.dtr != dtr:
            with contextlib.suppress(*_PORT_ERRORS):  # Not every port has these lines.
                self._serial.rts = False
                self._serial.dtr = False

    def read(self) -> bytes:
        if self._pending_loss:
            raise self._pending_loss
        data = bytearray()
        try:
            # Never ask for more than is waiting: a socket that closes mid-read loses what it had.
            data += self._serial.read(1)
            while data and len(data) < _MOST_PER_READ and (waiting := self._serial.in_waiting):
                data += self._serial.read(waiting)
        except _PORT_ERRORS as error:
            self._pending_loss = lost(self._name, error)
            if not data:
                raise self._pending_loss from error
        return bytes(data)

    def write(self, data: bytes) -> None:
        try:
            self._serial.write(data)
        except _PORT_ERRORS as error:
            raise lost(self._name, error) from error

    def close(self) -> None:
        with contextlib.suppress(*_PORT_ERRORS):
            self._serial.close()


def _open_advice(name: str, error: Exception) -> str:
    # On Windows pyserial gives no errno, only the repr of the system's error inside its text.
    code, text = getattr(error, "errno", None), str(error)
    if code == errno.ENOENT or "FileNotFoundError" in text:
        return Finding("port.missing", "plug_in", device=name)
    # Python makes a PermissionError of many Windows errors; only the number at its end tells them apart.
    windows_code = int(found[1]) if (found := re.search(r"PermissionError\(.*, (\d+)\)$", text)) else None
    if windows_code not in (None, *_WINDOWS_IN_USE):
        return Finding("port.not_working", "replug", device=name, windows_code=windows_code)
    if code in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in text:
        return Finding("port.in_use", "close_holder", device=name)
    if code in (errno.EACCES, errno.EPERM):
        return Finding("port.forbidden", "join_dialout", device=name)
    if "://" in name:
        return Finding("port.no_server", "check_server", device=name, text=text)
    return Finding("port.not_serial", "check_port_name", device=name, text=text)


class SerialDevice(PortDevice, ABC):
    """A device whose target is a port name or a pyserial URL."""

    baud = 115_200
    dtr = True

    def __init__(self, spec: DeviceSpec) -> None:
        super().__init__(spec)
        spec.need_target(phrase("a serial port"), phrase("COM3 or /dev/ttyUSB0"))
        self.baud = int(spec.number("baud", self.baud, 50, 12_000_000))

    def connect(self) -> Port:
        return SerialPort(self.spec.target, self.baud, dtr=self.dtr)
