"""Simulated devices around the beacon: its position input, a relay module, a tinySA and two fictional products."""

import re
import time
from collections.abc import Callable

from eltbridge.message.address import mirrored
from eltbridge.message.position import Position
from eltbridge_protocols.lines import LineReader
from eltbridge_protocols.position_feeds import PositionReader

from .beacon import SimulatedBeacon
from .wire import Responder


def navigation_input(beacon: SimulatedBeacon) -> Responder:
    reader = PositionReader()

    def respond(data: bytes) -> bytes:
        if found := reader.feed(data):
            beacon.position = Position(*found)
        return b""

    return respond


def _by_line(answer: Callable[[str], str]) -> Responder:
    reader = LineReader()
    return lambda data: "".join(answer(line) for line in reader.feed(data)).encode()


class RelayModule:
    """A Numato module on the beacon's straps. A stuck strap stays wrong whatever the module reports."""

    def __init__(self, beacon: SimulatedBeacon, stuck_strap: int | None = None) -> None:
        self._beacon, self._stuck = beacon, 1 << 24 - stuck_strap if stuck_strap else 0
        self.relays = 0

    def connect(self) -> Responder:
        return _by_line(lambda command: "\n\r".join([command, *self._answer(command), ">"]))

    def _answer(self, command: str) -> list[str]:
        if written := re.fullmatch(r"relay writeall ([0-9a-f]{8})", command):
            self.relays = int(written[1], 16)
            self._beacon.take_straps(mirrored(self.relays & 0xFFFFFF) ^ self._stuck)
        return {"ver": ["SIMULATE"], "relay readall": [f"{self.relays:08X}"]}.get(command, [])


def spectrum_analyser(beacon: SimulatedBeacon) -> Responder:
    def answer(command: str) -> list[str]:
        if scan := re.fullmatch(r"scan (\d{1,10}) (\d{1,10}) (\d{1,3}) 3", command):
            start, stop, points = map(int, scan.groups())
            keyed = time.monotonic() < beacon.homer_until
            frequencies = [start + (stop - start) * n // max(1, points - 1) for n in range(points)]
            return [f"{f} {-31.25 if keyed and abs(f - 121.5e6) < 3e3 else -92.5:e} 0.000000000 " for f in frequencies]
        return ["tinySA, simulated"] if command == "version" else []

    return _by_line(lambda command: "\r\n".join([command, *answer(command), "ch> "]))


class FictionalBench:
    """The programmer and the tester that the profiles in examples/ describe. Neither exists."""

    def __init__(self, beacon: SimulatedBeacon) -> None:
        self._beacon, self._loaded = beacon, ""

    def connect(self) -> Responder:
        return _by_line(lambda command: "".join(f"{line}\r\n" for line in self._answer(command)))

    def _answer(self, command: str) -> list[str]:
        if load := re.fullmatch(r"LOAD ([0-9A-F]{15})", command):
            self._loaded = load[1]
            return [f"LOADED {self._loaded}"]
        if command == "STORE" and self._loaded:
            self._beacon.store(self._loaded)
            return ["STORED"]
        if command == "SELFTEST":
            return ["TESTING", *(f"RX 406.031 MHz MSG={digits}" for digits in self._beacon.self_test())]
        replies = {"HELLO": "MAKE-BELIEVE 1.0", "READ": f"ID {self._beacon.hex_id}", "ARM": "ARMED"}
        return [replies.get(command, "ERROR unknown command")]
