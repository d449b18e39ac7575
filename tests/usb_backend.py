"""A pyusb back end with a simulated device behind it."""

import errno
import time
from array import array
from types import SimpleNamespace

import usb.backend
import usb.core

from eltbridge_drivers.simulator.wire import UnpluggedError

PACKET = 64


def _descriptor(names, **values):
    return SimpleNamespace(**dict.fromkeys(names.split(), 0) | values, extra_descriptors=[])


class Backend(usb.backend.IBackend):
    def __init__(self, respond, devices=1, open_errno=None, kernel_driver=False):
        self.respond, self.devices, self.open_errno, self.kernel_driver = respond, devices, open_errno, kernel_driver
        self.waiting = b""
        self.claimed = False

    def enumerate_devices(self):
        return range(self.devices)

    def get_device_descriptor(self, dev):
        return _descriptor(
            "bLength bDescriptorType bcdUSB bDeviceClass bDeviceSubClass bDeviceProtocol bMaxPacketSize0 bcdDevice "
            "iManufacturer iProduct iSerialNumber address bus port_number port_numbers speed",
            idVendor=0x1209,
            idProduct=0x0001,
            bNumConfigurations=1,
        )

    def get_configuration_descriptor(self, dev, config):
        names = "bLength bDescriptorType wTotalLength iConfiguration bmAttributes bMaxPower"
        return _descriptor(names, bNumInterfaces=1, bConfigurationValue=1)

    def get_interface_descriptor(self, dev, intf, alt, config):
        if alt:
            raise IndexError
        names = "bLength bDescriptorType bInterfaceNumber bAlternateSetting bInterfaceSubClass bInterfaceProtocol"
        return _descriptor(f"{names} iInterface", bNumEndpoints=2, bInterfaceClass=0xFF)

    def get_endpoint_descriptor(self, dev, ep, intf, alt, config):
        names = "bLength bDescriptorType bInterval bRefresh bSynchAddress"
        return _descriptor(names, bEndpointAddress=(0x01, 0x81)[ep], bmAttributes=2, wMaxPacketSize=PACKET)

    def open_device(self, dev):
        if self.open_errno == errno.EACCES:
            raise usb.core.USBError("Access denied", -3, errno.EACCES)
        return object()

    def close_device(self, handle):
        pass

    def get_configuration(self, handle):
        return 1

    def is_kernel_driver_active(self, handle, intf):
        return self.kernel_driver

    def detach_kernel_driver(self, handle, intf):
        self.kernel_driver = False

    def attach_kernel_driver(self, handle, intf):
        self.kernel_driver = True

    def claim_interface(self, handle, intf):
        if self.kernel_driver or self.open_errno == errno.EBUSY:
            raise usb.core.USBError("Resource busy", -6, errno.EBUSY)
        self.claimed = True

    def release_interface(self, handle, intf):
        self.claimed = False

    def bulk_write(self, handle, ep, intf, data, timeout):
        taken = bytes(data[:7])  # Short writes are lawful.
        try:
            self.waiting += self.respond(taken)
        except UnpluggedError:
            raise usb.core.USBError("No such device", -4, errno.ENODEV) from None
        return len(taken)

    def bulk_read(self, handle, ep, intf, buff, timeout):
        assert len(buff) % PACKET == 0
        data, self.waiting = self.waiting[: len(buff)], self.waiting[len(buff) :]
        if not data:
            time.sleep(0.002)
            raise usb.core.USBTimeoutError("Operation timed out", -7, errno.ETIMEDOUT)
        buff[: len(data)] = array("B", data)
        return len(data)
