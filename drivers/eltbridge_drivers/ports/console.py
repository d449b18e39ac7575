"""Serial devices that echo a command and end their reply with a prompt."""

import time
from abc import ABC

from eltbridge.bench.errors import DeviceTimeoutError
from eltbridge.findings import Finding
from eltbridge_protocols.consoles import reply_lines

from .port import drain
from .serial_port import SerialDevice

_MOST_REPLY_BYTES = 65_536


class ConsoleDevice(SerialDevice, ABC):
    prompt: bytes
    reply_wait_s = 3.0

    def open(self) -> None:
        super().open()
        self.port.write(b"\r")  # Ends whatever half a command the device may hold.
        drain(self.port)

    def command(self, text: str) -> list[str]:
        self.port.write(f"{text}\r".encode())
        give_up, reply = time.monotonic() + self.reply_wait_s, b""
        while time.monotonic() < give_up:
            reply = (reply + self.port.read())[-_MOST_REPLY_BYTES:]
            if (
                reply.endswith(self.prompt)
                and (lines := reply_lines(reply.removesuffix(self.prompt), text)) is not None
            ):
                return lines
        code = "console.cut_reply" if reply else "console.no_reply"
        raise DeviceTimeoutError(Finding(code, "check_right_device", device=self.spec, command=text))
