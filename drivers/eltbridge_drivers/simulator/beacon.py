"""The simulated ELT: its memory, its bursts and its faults."""

import time
from typing import Any

from eltbridge.findings import Finding
from eltbridge.message.assigned import assigned_id
from eltbridge.message.bch import BCH1, BCH2, FRAME_BITS, SECOND_FRAME_BITS
from eltbridge.message.decoder import ID_BITS, decode
from eltbridge.message.encoder import burst_for_id, encode
from eltbridge.message.errors import InputError
from eltbridge.message.position import Position
from eltbridge.message.second import ID_DIGITS, SELF_TEST_LEAD

FAULTS = {
    "stuck_bit": Finding("sim.stuck_bit"),
    "write_ignored": Finding("sim.write_ignored"),
    "dongle_overwrite": Finding("sim.dongle_overwrite"),
    "alternating_id": Finding("sim.alternating_id"),
    "bad_bch1": Finding("sim.bad_bch1"),
    "bad_bch2": Finding("sim.bad_bch2"),
    "no_burst": Finding("sim.no_burst"),
    "unplug": Finding("sim.unplug"),
    "live_burst": Finding("sim.live_burst"),
    "truncated": Finding("sim.truncated"),
    "line_noise": Finding("sim.line_noise"),
    "cold_start": Finding("sim.cold_start"),
}
ALL_FAULTS = FAULTS | {
    "no_homer": Finding("sim.no_homer"),
    "homer_carrier": Finding("sim.homer_carrier"),
    "homer_tone": Finding("sim.homer_tone"),
    "homer_upward": Finding("sim.homer_upward"),
    "homer_slow": Finding("sim.homer_slow"),
    "homer_narrow": Finding("sim.homer_narrow"),
    "homer_shallow": Finding("sim.homer_shallow"),
    "homer_off_tune": Finding("sim.homer_off_tune"),
}
_HOMER_SHAPES: dict[str, dict[str, Any] | None] = {
    "no_homer": None,
    "homer_carrier": {"depth": 0},
    "homer_tone": {"low_hz": 1000, "high_hz": 1000},
    "homer_upward": {"upward": True},
    "homer_slow": {"sweeps_hz": 1.2},
    "homer_narrow": {"low_hz": 800, "high_hz": 1200},
    "homer_shallow": {"depth": 0.5},
    "homer_off_tune": {"offset_hz": 15_000},
}
FACTORY_ID = encode(protocol="serial_user_elt_serial", country=366, serial=10001, tac=112).hex_id
STRAPPED_FACTORY_ID = encode(address="A00001").hex_id
_HOMER_S = 1.0

# Bits 44 to 58 are part of the identity in every protocol.
_IDENTITY_BITS = 0x7FFF << 85 - 58
_STRANGERS = ("4X-ABC", "4X-ABD")


def _factory_numbers(hex_id: str) -> tuple[int, int] | None:
    values = decode(hex_id).values
    return (values["tac"], values["serial"]) if len(hex_id) == ID_DIGITS else None


class SimulatedBeacon:
    def __init__(self, fault: str = "", hex_id: str | None = None, long: bool = False) -> None:
        self.fault, self.long = fault, long
        self.hex_id = assigned_id(hex_id).hex_id if hex_id else FACTORY_ID
        self._factory_numbers = _factory_numbers(self.hex_id)
        self.self_tests = 0
        self.position: Position | None = None
        self.homer_until = 0.0

    @property
    def homer(self) -> dict[str, Any] | None:
        """How the homer of a self-test differs from a good one, or None if there has been none."""
        return _HOMER_SHAPES.get(self.fault, {}) if self.self_tests else None

    def can_take(self, hex_id: str) -> bool:
        """A second-generation unit keeps its TAC and serial number. Any other becomes whatever is written to it."""
        try:
            return _factory_numbers(hex_id) == self._factory_numbers or self._factory_numbers is None
        except InputError:
            return False

    def store(self, hex_id: str) -> None:
        if self.fault == "write_ignored":
            return
        wanted = int(hex_id, 16)
        if self.fault == "stuck_bit":
            changing = wanted ^ int(self.hex_id, 16)
            changing = changing & _IDENTITY_BITS or changing
            wanted ^= changing & -changing if len(hex_id) == len(self.hex_id) else 1 << 85 - 58
        self.hex_id = f"{wanted:0{len(hex_id)}X}"

    def take_straps(self, address: int) -> None:
        """As an ELT/NAV interface does: only the address changes, and only in an ID that has one."""
        message = decode(self.hex_id)
        for field in message.fields:
            if field.key == "aircraft_address" and message.generation == 1:
                self.hex_id = f"{ID_BITS.raw(field.put(message.frame, address)):015X}"

    def self_test(self) -> list[str]:
        """The bursts that one self-test sends."""
        self.self_tests += 1
        self.homer_until = 0 if self.homer is None else time.monotonic() + _HOMER_S
        if self.fault == "no_burst" or (self.fault == "cold_start" and self.self_tests == 1):
            return []
        ids = {"dongle_overwrite": [self._stranger()], "alternating_id": [self.hex_id, self._stranger()]}
        return [self._burst(hex_id) for hex_id in ids.get(self.fault, [self.hex_id])]

    def _stranger(self) -> str:
        if numbers := _factory_numbers(self.hex_id):  # The same unit, so that the first 15 digits may well agree.
            ids = (encode(protocol="sgb", tail=mark, tac=numbers[0], serial=numbers[1]).hex_id for mark in _STRANGERS)
        else:
            ids = (encode(tail=mark).hex_id for mark in _STRANGERS)
        return next(other for other in ids if other != self.hex_id)

    def _burst(self, hex_id: str) -> str:
        digits = burst_for_id(hex_id, long=self.long, position=self.position, live=self.fault == "live_burst")
        if len(hex_id) == ID_DIGITS:
            lead = 0 if self.fault == "live_burst" else SELF_TEST_LEAD
            return f"{lead << SECOND_FRAME_BITS | int(digits, 16) ^ (self.fault == 'bad_bch1'):063X}"
        if self.fault == "truncated":
            return digits[:28]
        if code := {"bad_bch1": BCH1, "bad_bch2": BCH2}.get(self.fault):
            frame = int(digits.ljust(36, "0"), 16) ^ 1 << FRAME_BITS - code.last
            return f"{frame:036X}"[: len(digits)]
        return digits
