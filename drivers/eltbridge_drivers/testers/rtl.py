"""RTL-SDR sticks, through the rtl_tcp server or the rtl_sdr program."""

import contextlib
import re
import shutil
import socket
import subprocess
import sys
import threading
from abc import ABC, abstractmethod
from collections import deque
from typing import TYPE_CHECKING

from eltbridge.bench.devices import DriverInfo
from eltbridge.bench.errors import DeviceError, DeviceOpenError, DeviceUnavailableError
from eltbridge.bench.radio_checks import BAND_HZ
from eltbridge.bench.spec import DeviceSpec
from eltbridge.message.errors import InputError
from eltbridge_protocols import rtl_tcp

from ..ports.port import lost
from .live_radio import LiveRadio

if TYPE_CHECKING:
    from eltbridge.radio.dsp import Array

BLOCK_BYTES = 262_144
_SKIPPED_BYTES = 3 * BLOCK_BYTES
_FASTEST_RATE = 3_200_000
_BELOW_ANY_GAIN_DB = -10
WIRE_SOURCE = "source code of osmocom/rtl-sdr, commit ae0dd6d"
_OPTIONS = {
    "rate": "samples a second; 1024000 by default",
    "gain": "in dB; the lowest by default, since a bench signal is strong",
    "ppm": "the stick's frequency correction",
    "centre": "in Hz; by default just above the beacon band, which keeps the DC spike out of it",
}
_PROGRAM_ADVICE = {
    "No supported devices": "There is no RTL-SDR stick. Plug it in.",
    "No matching devices": "There is no RTL-SDR stick with that index or serial number. `rtl_test` lists them.",
    "usb_open error -3": "No permission to open the stick. Install the udev rules, then plug it in again.",
    "usb_claim_interface error -6": "The stick is in use. Close other radio programs, or unload dvb_usb_rtl28xxu.",
}


class RtlStick(LiveRadio, ABC):
    is_iq = True

    def __init__(self, spec: DeviceSpec) -> None:
        super().__init__(spec)
        self.rate = int(spec.number("rate", 1_024_000, 225_001, _FASTEST_RATE))
        if 300_000 < self.rate <= 900_000:
            raise InputError("An RTL-SDR takes rates of 225001 to 300000 and 900001 to 3200000. Try rate=1024000.")
        spare = self.rate / 2 - (BAND_HZ[1] - BAND_HZ[0])
        self.centre_hz: int = int(spec.number("centre", BAND_HZ[1] + min(50_000, spare // 2), 24e6, 2.2e9))
        self.gain_db = spec.optional_number("gain", -10, 60)
        self.ppm = round(spec.number("ppm", 0, -500, 500))
        self._odd_byte = b""

    @abstractmethod
    def read_bytes(self) -> bytes:
        """Raises DeviceError at the end."""

    def read_block(self) -> "Array":
        from ..recordings.samples import SampleFormat

        data = self._odd_byte + self.read_bytes()
        self._odd_byte = data[len(data) & ~1 :]
        return SampleFormat("cu8").convert(data)

    def _describe(self, what: str) -> None:
        gain = "lowest gain" if self.gain_db is None else f"gain {self.gain_db:g} dB"
        self.description = f"{what} at {self.centre_hz / 1e6:g} MHz, {gain}, {self.ppm} ppm"


class RtlTcp(RtlStick):
    info = DriverInfo(
        summary="An RTL-SDR stick, through an rtl_tcp server",
        wire_source=WIRE_SOURCE,
        example="rtl_tcp:127.0.0.1:1234",
        connection="tcp",
        options=_OPTIONS,
    )

    def __init__(self, spec: DeviceSpec) -> None:
        super().__init__(spec)
        match = re.fullmatch(r"\[([0-9a-fA-F:]+)\](?::(\d{1,5}))?|([^:]*)(?::(\d{1,5}))?", spec.target, re.ASCII)
        if not match or int(match[2] or match[4] or 1) > 65535:
            raise InputError(f"{spec.target!r} is not HOST:PORT. Write it as in rtl_tcp:127.0.0.1:1234.")
        self._address = match[1] or match[3] or "127.0.0.1", int(match[2] or match[4] or 1234)
        self._socket: socket.socket | None = None
        self.skipped_s = _SKIPPED_BYTES / 2 / _FASTEST_RATE

    def start_source(self) -> None:
        where = "{}:{}".format(*self._address)
        try:
            self._socket = socket.create_connection(self._address, self.stall_s)
        except PermissionError as error:
            raise DeviceOpenError(f"No permission to connect to {where}. Check the firewall.") from error
        except (OSError, UnicodeError) as error:
            raise DeviceOpenError(f"There is no rtl_tcp server at {where} ({error}). Start `rtl_tcp` there.") from error
        self._stream = self._socket.makefile("rb")
        try:
            header = self._stream.read(rtl_tcp.HEADER_BYTES)
            if not header:
                raise lost(self.spec, "the server closed it")
            if not (tuner := rtl_tcp.tuner_in(header)):
                raise DeviceOpenError(f"The server at {where} is not rtl_tcp. Check the address and port.")
            self._socket.sendall(rtl_tcp.setup(int(self.rate), self.centre_hz, self.ppm, self.gain_db))
            self._stream.read(_SKIPPED_BYTES)  # These were taken with the server's earlier settings.
        except TimeoutError as error:
            raise DeviceOpenError(
                f"The server at {where} sends nothing. Check that it is rtl_tcp, and not in use by another client."
            ) from error
        except OSError as error:
            raise lost(self.spec, error) from error
        self._describe(f"RTL-SDR with tuner {tuner}, by rtl_tcp,")

    def read_bytes(self) -> bytes:
        data = bytearray()
        try:
            while len(data) < BLOCK_BYTES and (piece := self._stream.read1(BLOCK_BYTES)):
                data += piece
        except (OSError, ValueError) as error:
            if not data:
                raise lost(self.spec, error) from error
        if not data:
            raise lost(self.spec, "the server closed it")
        return bytes(data)

    def stop_source(self) -> None:
        if self._socket:
            with contextlib.suppress(OSError):
                self._socket.shutdown(socket.SHUT_RDWR)
            self._stream.close()
            self._socket.close()


class RtlSdr(RtlStick):
    info = DriverInfo(
        summary="An RTL-SDR stick, through the rtl_sdr program",
        wire_source=WIRE_SOURCE,
        example="rtlsdr",
        connection="program",
        options=_OPTIONS,
        usb_ids=((0x0BDA, 0x2838), (0x0BDA, 0x2832)),
    )

    def __init__(self, spec: DeviceSpec) -> None:
        super().__init__(spec)
        if not re.fullmatch(r"(\w[\w-]*)?", spec.target):
            raise InputError(f"{spec.target!r} is not a stick's index or serial number. Write rtlsdr or rtlsdr:0.")
        self._process: subprocess.Popen[bytes] | None = None
        self._messages: deque[str] = deque(maxlen=20)

    def start_source(self) -> None:
        program = shutil.which("rtl_sdr")
        if sys.platform == "win32":
            raise DeviceUnavailableError(
                "On Windows rtl_sdr corrupts piped samples. Start rtl_tcp and use that driver."
            )
        if not program:
            raise DeviceUnavailableError("The rtl_sdr program is not installed. Install the rtl-sdr package.")
        # rtl_sdr takes the tuner's nearest step, but 0 for automatic gain.
        gain = _BELOW_ANY_GAIN_DB if self.gain_db is None else self.gain_db if abs(self.gain_db) >= 0.1 else 0.1
        command = [program, "-f", str(self.centre_hz), "-s", str(self.rate), "-g", f"{gain:g}", "-p", str(self.ppm)]
        command += ["-d", self.spec.target or "0", "-"]
        try:
            self._process = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE
            )
        except OSError as error:
            raise DeviceUnavailableError(f"{program} does not start ({error}). Reinstall rtl-sdr.") from error
        self._drain = threading.Thread(target=self._keep_messages, args=(self._process,), daemon=True)
        self._drain.start()
        self._describe("RTL-SDR, by rtl_sdr,")

    def read_bytes(self) -> bytes:
        assert self._process and self._process.stdout
        with contextlib.suppress(OSError, ValueError):
            if data := self._process.stdout.read(BLOCK_BYTES):
                return data
        self._drain.join(1)
        raise self._why_it_ended()

    def stop_source(self) -> None:
        if process := self._process:
            process.terminate()
            try:
                process.wait(2)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()

    def _keep_messages(self, process: "subprocess.Popen[bytes]") -> None:
        assert process.stderr
        with process.stderr as messages:
            while line := messages.readline(500):
                self._messages.append(line.decode(errors="replace").strip())

    def _why_it_ended(self) -> DeviceError:
        messages = list(self._messages)
        for sign, advice in _PROGRAM_ADVICE.items():
            if any(sign in message for message in messages):
                return DeviceOpenError(advice)
        return lost("the stick", f"rtl_sdr ended, saying: {messages[-1] if messages else 'nothing'}")
