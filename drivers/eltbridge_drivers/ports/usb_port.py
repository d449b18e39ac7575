"""A pair of USB bulk endpoints, through pyusb."""

import contextlib
import errno
import sys
from typing import Any

import libusb_package
import usb.core
import usb.util

from eltbridge.bench.errors import DeviceOpenError, DeviceUnavailableError
from eltbridge.findings import Finding

from .port import READ_WAIT_S, lost

_VENDOR_CLASS = 0xFF
_WRITE_WAIT_MS = 2000
_USB_ERRORS = (usb.core.USBError, NotImplementedError, ValueError)


class UsbPort:
    def __init__(self, vendor: int, product: int, serial_number: str | None = None) -> None:
        self._name = Finding("usb.device", usb_id=f"{vendor:04X}:{product:04X}")
        self._device: Any = None
        self._detached: int | None = None
        try:
            self._device = self._find(vendor, product, serial_number)
            self._in, self._out = self._claim()
        except usb.core.NoBackendError as error:
            raise DeviceUnavailableError(Finding("usb.no_library", "install_libusb")) from error
        except _USB_ERRORS as error:
            self.close()
            raise DeviceOpenError(self._open_advice(error)) from error
        except DeviceOpenError:
            self.close()
            raise

    def _find(self, vendor: int, product: int, serial_number: str | None) -> Any:
        backend = libusb_package.get_libusb1_backend()  # None lets pyusb search the system.
        found = list(usb.core.find(find_all=True, idVendor=vendor, idProduct=product, backend=backend))
        if serial_number:
            found = [device for device in found if device.serial_number == serial_number]
        if not found:
            raise DeviceOpenError(Finding("usb.missing", "plug_in", device=self._name))
        if len(found) > 1:
            raise DeviceOpenError(Finding("usb.several", "choose_usb", device=self._name))
        return found[0]

    def _claim(self) -> tuple[Any, Any]:
        try:
            configuration = self._device.get_active_configuration()
        except usb.core.USBError:  # Configuring an already configured device would reset it.
            self._device.set_configuration()
            configuration = self._device.get_active_configuration()
        for interface in sorted(configuration, key=lambda each: each.bInterfaceClass != _VENDOR_CLASS):
            bulk = {
                usb.util.endpoint_direction(endpoint.bEndpointAddress): endpoint
                for endpoint in interface
                if usb.util.endpoint_type(endpoint.bmAttributes) == usb.util.ENDPOINT_TYPE_BULK
            }
            if len(bulk) == 2:
                number = interface.bInterfaceNumber
                with contextlib.suppress(NotImplementedError):  # Windows has no kernel driver to detach.
                    if self._device.is_kernel_driver_active(number):
                        self._device.detach_kernel_driver(number)
                        self._detached = number
                usb.util.claim_interface(self._device, number)
                return bulk[usb.util.ENDPOINT_IN], bulk[usb.util.ENDPOINT_OUT]
        raise DeviceOpenError(Finding("usb.no_endpoints", "check_is_link", device=self._name))

    def _open_advice(self, error: Exception) -> str:
        code = getattr(error, "errno", None)
        if code == errno.EACCES:
            remedy = "free_usb" if sys.platform == "win32" else "install_udev"
            return Finding("port.forbidden", remedy, device=self._name)
        if code == errno.EBUSY:
            return Finding("usb.in_use", "close_holder", device=self._name)
        return Finding("usb.not_opened", "bind_winusb", device=self._name, error=error)

    def read(self) -> bytes:
        try:
            # One packet at a time, so a reply that fills its last packet is not held back.
            return bytes(self._in.read(self._in.wMaxPacketSize, int(READ_WAIT_S * 1000)))
        except usb.core.USBTimeoutError:
            return b""
        except _USB_ERRORS as error:
            raise lost(self._name, error) from error

    def write(self, data: bytes) -> None:
        try:
            while data:
                taken = self._out.write(data, _WRITE_WAIT_MS)
                if not taken:
                    raise lost(self._name, Finding("port.takes_nothing"))
                data = data[taken:]
        except _USB_ERRORS as error:
            raise lost(self._name, error) from error

    def close(self) -> None:
        if self._device is None:
            return
        with contextlib.suppress(*_USB_ERRORS):
            if self._detached is not None:
                usb.util.release_interface(self._device, self._detached)
                self._device.attach_kernel_driver(self._detached)
        with contextlib.suppress(*_USB_ERRORS):
            usb.util.dispose_resources(self._device)
