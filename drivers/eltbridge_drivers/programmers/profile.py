"""A line-based programmer or tester, driven from a profile."""

import time
from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from eltbridge.bench.devices import Burst, Device, DriverInfo, Programmer, Tester, Window
from eltbridge.bench.errors import DeviceError, DeviceTimeoutError
from eltbridge.bench.operator import Operator, Prompt
from eltbridge.bench.spec import DeviceSpec
from eltbridge.message.address import octal
from eltbridge.message.decoder import decode
from eltbridge.message.encoder import burst_for_id
from eltbridge.message.errors import InputError
from eltbridge.message.hextext import quoted
from eltbridge_protocols.lines import LineReader
from eltbridge_protocols.patterns import fill, match_line, placeholders

from ..ports.port import Port, drain
from ..ports.port_device import PortDevice
from ..ports.serial_port import SerialPort
from .profile_file import Step, Steps, load_profile

_NOBODY = Operator()
_LINES_KEPT = 10_000


class ProfileDevice(PortDevice, Programmer, Tester):
    info = DriverInfo(
        summary="A line-based serial or TCP device, described in a TOML file",
        wire_source="the profile's own",
        example="profile:shop-tester.toml,port=COM7",
        connection="serial",
        options={"port": "the serial port or socket://HOST:PORT, where the profile does not say"},
    )

    def __init__(self, spec: DeviceSpec) -> None:
        super().__init__(spec)
        self._profile = profile = load_profile(Path(spec.need_target("a profile", "shop-tester.toml,port=COM7")))
        self._port_name = spec.options.get("port", profile.port)
        if not self._port_name:
            raise InputError(f"{spec.target} names no port. Add one, as in {spec},port=COM7.")
        self.description = f"{profile.name}, by a profile written from {profile.source}"
        self.simulated, self.can_self_test = profile.simulated, bool(profile.self_test)
        self._reader, self._armed = LineReader(), False
        self._lines: deque[str] = deque(maxlen=_LINES_KEPT)
        self._heard: deque[Burst] = deque()

    def plays(self, role: type[Device]) -> bool:
        return bool({Programmer: self._profile.write, Tester: self._profile.burst}.get(role))

    def connect(self) -> Port:
        return SerialPort(self._port_name, self._profile.baud, dtr=self._profile.dtr, framing=self._profile.framing)

    def open(self) -> None:
        super().open()
        self._run_before_the_test(self._profile.connect)

    def check_can_write(self, hex_id: str) -> None:
        values = _values(hex_id)
        for step in self._profile.write:
            for name in placeholders(f"{step.send} {step.expect}"):
                if name not in values:
                    raise InputError(
                        f"The profile's {step.key} needs {{{name}}}, which the code {hex_id} does not hold."
                    )

    def read_id(self) -> str | None:
        if not self._profile.read:
            return None
        digits = self._run(self._profile.read)
        message = decode(self._decoded(digits).hex)
        if message.id_damaged:
            raise DeviceError(f"{self.spec} read back {digits}, whose BCH is wrong. Check the cable and write again.")
        return message.hex_id

    def write_id(self, hex_id: str, operator: Operator) -> None:
        self._run(self._profile.write, _values(hex_id), operator)

    def self_test(self) -> None:
        self._run(self._profile.self_test)

    def overhear(self) -> list[Burst]:
        self._take(self.port.read())
        return [self._heard.popleft() for _ in range(len(self._heard))]

    def take_pending(self) -> list[Burst]:
        self._take(drain(self.port))
        pending, self._reader = self.overhear(), LineReader()
        return pending

    def get_ready(self) -> None:
        if not self._armed:
            self._run_before_the_test(self._profile.arm)
            self._armed = True

    def bursts(self, window: Window) -> Iterator[Burst]:
        self.get_ready()
        self._armed = False
        while self._heard or window.is_open():
            if self._heard:
                yield replace(self._heard.popleft(), time_s=window.elapsed())
            else:
                self._take(self.port.read())
                while self._lines:
                    self._refuse_error(self._lines.popleft(), "while listening")

    def silence_advice(self) -> str:
        return f"No line from {self.spec} fitted tester.burst. Check the beacon, and see what came with --trace."

    def _decoded(self, digits: str) -> Burst:
        try:
            return Burst(decode(digits).hex)
        except InputError as error:
            raise DeviceError(f"{self.spec} sent a malformed code: {error}") from error

    def _take(self, data: bytes) -> None:
        """A burst may come at any time, even between a command and its reply."""
        for line in self._reader.feed(data):
            if self._profile.burst and (digits := match_line(self._profile.burst, line)):
                self._heard.append(self._decoded(digits))
            self._lines.append(line)

    def _refuse_error(self, line: str, when: str) -> None:
        if self._profile.error and match_line(self._profile.error, line) is not None:
            raise DeviceError(f"{self.spec} sent {quoted(line)} {when}. See its maker's document.")

    def _run_before_the_test(self, steps: Steps) -> None:
        """A tester may repeat its last result when it is greeted or armed, and that is no part of this test."""
        if steps:
            earlier = len(self._heard)
            self._run(steps)
            self._take(drain(self.port))
            for place in range(earlier, len(self._heard)):
                self._heard[place] = replace(self._heard[place], form="stored")

    def _run(self, steps: Steps, values: Mapping[str, str] | None = None, operator: Operator = _NOBODY) -> str:
        """Returns what {hex} stood for."""
        captured = ""
        for step in steps:
            if step.tell:
                operator.wait(Prompt("profile", step.tell))
            sent = None if step.send is None else fill(step.send, values or {})
            if sent is not None:
                self._lines.clear()  # What came before a command is no reply to it.
                self.port.write((sent + self._profile.line_end).encode())
            if step.expect is not None:
                captured = self._await(step, fill(step.expect, values or {}), sent, operator) or captured
            self.pause(step.pause, operator)
        return captured

    def _await(self, step: Step, pattern: str, sent: str | None, operator: Operator) -> str:
        give_up, last = time.monotonic() + step.timeout, None
        while True:
            while self._lines:
                last = self._lines.popleft()
                self._refuse_error(last, f"at {step.key}")
                if last != sent and (captured := match_line(pattern, last)) is not None:  # Not the echo.
                    return captured
            if time.monotonic() > give_up:
                seen = "nothing" if last is None else quoted(last)
                raise DeviceTimeoutError(
                    f"{self.spec} sent {seen} where {step.key} expects {pattern!r}. Check the port and the profile."
                )
            operator.checkpoint()
            self._take(self.port.read())


def _values(hex_id: str) -> dict[str, str]:
    fields = decode(hex_id).values
    address = fields.get("aircraft_address")
    values = {
        "id": hex_id,
        "message": burst_for_id(hex_id, live=True),
        "country": fields["country"],
        "address": address,
        "address_octal": address and octal(address),
        "mark": fields.get("registration"),
        "operator": fields.get("operator"),
        "serial": fields.get("serial"),
    }
    return {name: str(value) for name, value in values.items() if value is not None}
