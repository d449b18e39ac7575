"""RTL-SDR sticks, through the rtl_tcp server or the rtl_sdr program."""

import contextlib
import math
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
from eltbridge.bench.errors import DeviceError, DeviceOpenError, DeviceTimeoutError, DeviceUnavailableError
from eltbridge.bench.radio_checks import BAND_HZ
from eltbridge.bench.spec import DeviceSpec
from eltbridge.findings import Finding, phrase
from eltbridge.message.errors import InputError
from eltbridge_protocols import rtl_tcp

from ..ports.port import lost
from .live_radio import LiveRadio

if TYPE_CHECKING:
    from eltbridge.radio.dsp import Array

BLOCK_BYTES = 262_144
_SKIPPED_BYTES = 3 * BLOCK_BYTES
_FASTEST_RATE = 3_200_000
_RETUNING_S = 0.15  # For the command to arrive and the tuner to lock.
_BELOW_ANY_GAIN_DB = -10
WIRE_SOURCE = Finding("driver.source_code", project="osmocom/rtl-sdr", commit="ae0dd6d")
_OPTIONS = {
    "rate": Finding("option.stick_rate"),
    "gain": Finding("option.gain"),
    "ppm": Finding("option.ppm"),
    "centre": Finding("option.stick_centre"),
}
_PROGRAM_ADVICE = {
    "No supported devices": Finding("stick.missing", "plug_stick_in"),
    "No matching devices": Finding("stick.no_match", "list_sticks"),
    "usb_open error -3": Finding("stick.forbidden", "install_udev"),
    "usb_claim_interface error -6": Finding("stick.in_use", "free_stick"),
}


class RtlStick(LiveRadio, ABC):
    is_iq = True

    def __init__(self, spec: DeviceSpec) -> None:
        super().__init__(spec)
        self.rate = int(spec.number("rate", 1_024_000, 225_001, _FASTEST_RATE))
        if 300_000 < self.rate <= 900_000:
            raise InputError(Finding("stick.bad_rate", "usual_rate"))
        spare = self.rate / 2 - (BAND_HZ[1] - BAND_HZ[0])
        self.centre_hz: int = int(spec.number("centre", BAND_HZ[1] + min(50_000, spare // 2), 24e6, 2.2e9))
        self.gain_db = spec.optional_number("gain", -10, 60)
        self.ppm = round(spec.number("ppm", 0, -500, 500))
        self.tuned_hz = self.centre_hz
        self._odd_byte = b""
        self._block_bytes = min(BLOCK_BYTES, self.rate // 4)

    def send_tuning(self, centre_hz: int) -> None:
        raise DeviceUnavailableError(Finding("stick.cannot_retune", "install_rtl_tcp"))

    def retune(self, centre_hz: float | None = None) -> float:
        """Tune elsewhere, or with no frequency back to the beacon band. Away from it, no burst is heard.

        Returns the place from which samples are surely of the new frequency, once `taps` are given no earlier ones.
        """
        wanted, unsure_from = round(centre_hz or self.centre_hz), self._read_s
        if wanted == self.tuned_hz:
            return self._decoded_s
        if self.tuned_hz == self.centre_hz:
            self._deaf.append([unsure_from, math.inf])
        try:
            self.send_tuning(wanted)
            self.tuned_hz = wanted
        finally:
            sure_from = self.now_s() + _RETUNING_S
            if self.tuned_hz == self.centre_hz:
                self._deaf[-1][1] = sure_from if wanted == self.centre_hz else unsure_from
        if not self._reach(sure_from):
            self._check_source()
            raise DeviceTimeoutError(self._slowness())
        self._look_at(wanted)
        return sure_from

    @abstractmethod
    def read_bytes(self) -> bytes:
        """Raises DeviceError at the end."""

    def read_block(self) -> "Array":
        from ..recordings.samples import SampleFormat

        data = self._odd_byte + self.read_bytes()
        self._odd_byte = data[len(data) & ~1 :]
        return SampleFormat("cu8").convert(data)

    def _describe(self, what: str) -> None:
        gain = Finding("stick.lowest_gain") if self.gain_db is None else Finding("stick.gain", gain_db=self.gain_db)
        self.description = Finding(
            "stick.described", what=what, mhz=self.centre_hz / 1000000.0, gain=gain, ppm=self.ppm
        )


class RtlTcp(RtlStick):
    info = DriverInfo(Finding("rtl_tcp.summary"), WIRE_SOURCE, "rtl_tcp:127.0.0.1:1234", "tcp", options=_OPTIONS)

    def __init__(self, spec: DeviceSpec) -> None:
        super().__init__(spec)
        match = re.fullmatch(r"\[([0-9a-fA-F:]+)\](?::(\d{1,5}))?|([^:]*)(?::(\d{1,5}))?", spec.target, re.ASCII)
        if not match or int(match[2] or match[4] or 1) > 65535:
            raise InputError(Finding("rtl_tcp.bad_address", "write_host", target=spec.target))
        self._address = match[1] or match[3] or "127.0.0.1", int(match[2] or match[4] or 1234)
        self._socket: socket.socket | None = None
        self.skipped_s = _SKIPPED_BYTES / 2 / _FASTEST_RATE

    def start_source(self) -> None:
        self.tuned_hz = self.centre_hz
        where = "{}:{}".format(*self._address)
        try:
            self._socket = socket.create_connection(self._address, self.stall_s)
        except PermissionError as error:
            raise DeviceOpenError(Finding("rtl_tcp.forbidden", "check_firewall", device=where)) from error
        except (OSError, UnicodeError) as error:
            raise DeviceOpenError(Finding("rtl_tcp.no_server", "start_rtl_tcp", device=where, error=error)) from error
        self._stream = self._socket.makefile("rb")
        try:
            header = self._stream.read(rtl_tcp.HEADER_BYTES)
            if not header:
                raise lost(self.spec, Finding("rtl_tcp.closed"))
            if not (tuner := rtl_tcp.tuner_in(header)):
                raise DeviceOpenError(Finding("rtl_tcp.other_server", "check_host", device=where))
            self._socket.sendall(rtl_tcp.setup(int(self.rate), self.centre_hz, self.ppm, self.gain_db))
            self._stream.read(_SKIPPED_BYTES)  # These were taken with the server's earlier settings.
        except TimeoutError as error:
            raise DeviceOpenError(Finding("rtl_tcp.silent", "free_rtl_tcp", device=where)) from error
        except OSError as error:
            raise lost(self.spec, error) from error
        self._describe(Finding("rtl_tcp.described", tuner=tuner))

    def send_tuning(self, centre_hz: int) -> None:
        assert self._socket
        try:
            self._socket.sendall(rtl_tcp.tune(centre_hz))
        except OSError as error:
            raise lost(self.spec, error) from error

    def read_bytes(self) -> bytes:
        data = bytearray()
        try:
            while len(data) < self._block_bytes and (piece := self._stream.read1(BLOCK_BYTES)):
                data += piece
        except (OSError, ValueError) as error:
            if not data:
                raise lost(self.spec, error) from error
        if not data:
            raise lost(self.spec, Finding("rtl_tcp.closed"))
        return bytes(data)

    def stop_source(self) -> None:
        if self._socket:
            with contextlib.suppress(OSError):
                self._socket.shutdown(socket.SHUT_RDWR)
            self._stream.close()
            self._socket.close()


class RtlSdr(RtlStick):
    info = DriverInfo(
        Finding("rtl_sdr.summary"),
        WIRE_SOURCE,
        "rtlsdr",
        "program",
        options=_OPTIONS,
        usb_ids=((0x0BDA, 0x2838), (0x0BDA, 0x2832)),
    )

    def __init__(self, spec: DeviceSpec) -> None:
        super().__init__(spec)
        if not re.fullmatch(r"(\w[\w-]*)?", spec.target):
            raise InputError(Finding("rtl_sdr.bad_index", "write_index", target=spec.target))
        self._process: subprocess.Popen[bytes] | None = None
        self._messages: deque[str] = deque(maxlen=20)

    def start_source(self) -> None:
        program = shutil.which("rtl_sdr")
        if sys.platform == "win32":
            raise DeviceUnavailableError(Finding("rtl_sdr.windows", "use_rtl_tcp"))
        if not program:
            raise DeviceUnavailableError(Finding("rtl_sdr.missing", "install_rtl_sdr"))
        # rtl_sdr takes the tuner's nearest step, but 0 for automatic gain.
        gain = _BELOW_ANY_GAIN_DB if self.gain_db is None else self.gain_db if abs(self.gain_db) >= 0.1 else 0.1
        command = [program, "-f", str(self.centre_hz), "-s", str(self.rate), "-g", f"{gain:g}", "-p", str(self.ppm)]
        command += ["-d", self.spec.target or "0", "-"]
        try:
            self._process = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE
            )
        except OSError as error:
            raise DeviceUnavailableError(
                Finding("rtl_sdr.broken", "reinstall_rtl_sdr", path=program, error=error)
            ) from error
        self._drain = threading.Thread(target=self._keep_messages, args=(self._process,), daemon=True)
        self._drain.start()
        self._describe(Finding("rtl_sdr.described"))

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
        return lost(phrase("the stick"), Finding("rtl_sdr.ended", text=messages[-1] if messages else phrase("nothing")))
