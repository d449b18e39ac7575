"""ELTs and dongles that code themselves from 24 address straps: set by hand, or by relays."""

from abc import ABC
from collections.abc import Sequence

from eltbridge.bench.devices import Burst, DriverInfo, Programmer
from eltbridge.bench.errors import DeviceError
from eltbridge.bench.operator import Operator, Prompt
from eltbridge.bench.spec import DeviceSpec
from eltbridge.message.address import grounded_lines, mirrored, octal
from eltbridge.message.decoder import decode
from eltbridge.message.errors import InputError
from eltbridge.rules.check import Check, Status
from eltbridge_protocols.consoles import NUMATO_PROMPT, relay_state

from ..ports.console import ConsoleDevice
from ..ports.serial_port import SERIAL_OPTIONS

SETTLE_S = 30
SIMULATED_VERSION = "SIMULATE"
_STRAP_RELAYS = 0xFFFFFF


def _address(hex_id: str) -> int:
    return int(decode(hex_id).values["aircraft_address"], 16)


def _listed(address: int) -> str:
    return ", ".join(map(str, grounded_lines(address))) or "none"


def wrong_straps(wanted: int, got: int) -> str:
    faults = ((wanted & ~got, "open but should be grounded"), (got & ~wanted, "grounded but should be open"))
    return "; ".join(f"ADDRESS {_listed(lines)} {fault}" for lines, fault in faults if lines)


class Strapped(Programmer, ABC):
    def read_id(self) -> None:
        return None

    def check_can_write(self, hex_id: str) -> None:
        assigned = decode(hex_id)
        if assigned.generation == 2:
            raise InputError("No document describes straps for a second-generation ELT. Use --programmer guided.")
        if "aircraft_address" not in assigned.values:
            raise InputError(
                f"Straps can set only an aircraft address, and {hex_id} holds none ({assigned.identity}). "
                "Use --programmer guided with the maker's software."
            )

    def explain(self, expected_id: str, heard_id: str) -> str:
        if "aircraft_address" not in decode(heard_id).values:
            return "The ELT must already use an address protocol for straps to recode it."
        if faults := wrong_straps(_address(expected_id), _address(heard_id)):
            return f"Wrong straps, unless the ELT kept its old address: {faults}."
        return "The straps are right. They set only the address; the rest needs the maker's software."


class ManualStraps(Strapped):
    info = DriverInfo(
        summary="Written by the ELT itself, from address straps or switches that the operator set",
        wire_source="Artex's manuals for the 453-6500 ELT/NAV interface and the DGL-1",
        example="straps",
    )
    origin = "typed"

    def write_id(self, hex_id: str, operator: Operator) -> None:
        address = _address(hex_id)
        rows = (
            ("Address", f"{address:06X}, octal {octal(f'{address:06X}')}"),
            ("Ground ADDRESS", _listed(address)),
            ("Leave open", _listed(address ^ _STRAP_RELAYS)),
            ("ADDRESS 1 to 24", " ".join(f"{address:024b}"[at : at + 4] for at in range(0, 24, 4))),
        )
        text = (
            "With the power off, set the straps; the maker's manual gives their pin or switch numbers. "
            f"Then apply power and wait at least {SETTLE_S} s."
        )
        operator.wait(Prompt("straps", text, rows))


class Numato(ConsoleDevice, Strapped):
    info = DriverInfo(
        summary="EXPERIMENTAL: written by the ELT itself, from address straps set by a Numato 32-relay module",
        wire_source="Numato's sample code and third-party drivers",
        example="numato:COM6",
        connection="serial",
        options={**SERIAL_OPTIONS, "settle": f"seconds that the ELT needs after power-up; {SETTLE_S} by default"},
        usb_ids=((0x2A19, 0x0C04),),
    )
    baud = 19_200
    prompt = NUMATO_PROMPT

    def __init__(self, spec: DeviceSpec) -> None:
        super().__init__(spec)
        self._settle_s = spec.number("settle", SETTLE_S, 0, 3600)
        self._relay_faults = ""

    def open(self) -> None:
        super().open()
        version = "".join(self.command("ver"))[:16]
        self.simulated |= version == SIMULATED_VERSION
        self.description = f"{self.info.summary}, firmware {version}"
        self._relays()  # A GPIO module has the same console, but no relays.

    def write_id(self, hex_id: str, operator: Operator) -> None:
        operator.wait(Prompt("power_off", "This driver is experimental. Switch off the power to the ELT's interface."))
        # Relay n-1 is on ADDRESS n, which reverses the bits. The eight spare relays keep their state.
        self.command(f"relay writeall {self._relays() & ~_STRAP_RELAYS | mirrored(_address(hex_id)):08x}")
        self._relay_faults = wrong_straps(_address(hex_id), mirrored(self._relays() & _STRAP_RELAYS))
        operator.wait(
            Prompt("power_on", f"Apply power to the interface. The ELT then gets {self._settle_s:g} s to recode.")
        )
        self.pause(self._settle_s, operator)

    def own_checks(self, heard: Sequence[Burst]) -> list[Check]:
        if self._relay_faults:
            return [Check("relays", Status.FAIL, f"The relay module reads back wrong: {self._relay_faults}.")]
        return [Check("relays", Status.PASS, "The module reports the relays as set; that does not prove a contact.")]

    def _relays(self) -> int:
        state = relay_state(self.command("relay readall"))
        if state is None:
            raise DeviceError(f"{self.spec} did not report 32 relays. Check that it is a Numato 32-relay module.")
        return state
