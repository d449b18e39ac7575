"""What is to be done, and what the technician states about it."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

from ..files.prose import MAX_TEXT_LENGTH
from ..message.address import parse_address
from ..message.decoder import decode
from ..message.encoder import encode, identity_values, option_name
from ..message.errors import InputError
from ..message.fields import plain_text
from ..message.hextext import differ, quoted
from ..message.message import Message
from ..message.position import Position, parse_position

DEFAULT_TIMEOUT_S = 60.0
MAX_TIMEOUT_S = 86_400.0
KINDS = ("fixed", "portable")


@dataclass(frozen=True)
class Details:
    """The technician's statements. None of them is measured; None or empty means not stated."""

    technician: str = ""
    aircraft: str = ""
    elt_model: str = ""
    elt_serial: str = ""
    kind: str | None = None
    position_source: bool | None = None
    installed: bool = False
    dongle: bool | None = None
    short_self_test: bool = False
    calibrated: bool = False
    position: Position | None = None
    owner: str = ""
    replaces: str = ""
    address: str = ""

    def __post_init__(self) -> None:
        if self.position is not None:
            object.__setattr__(self, "position", parse_position(self.position))
        if self.address:
            object.__setattr__(self, "address", parse_address(self.address))
        if self.kind not in (None, *KINDS):
            raise InputError(f"The kind of ELT must be fixed or portable, not {self.kind!r}.")
        for each in fields(self):
            value = getattr(self, each.name)
            if isinstance(value, str) and len(value) > MAX_TEXT_LENGTH:
                raise InputError(f"The {each.name} is longer than {MAX_TEXT_LENGTH} characters. Shorten it.")
            if isinstance(value, str):  # A console's undecodable bytes arrive as surrogates, which no file can hold.
                object.__setattr__(self, each.name, value.encode(errors="replace").decode())

    def facts(self) -> dict[str, Any]:
        return {
            "kind": self.kind,
            "position_source": self.position_source,
            "aircraft": self.aircraft,
            "address": self.address,
        }

    def for_id(self, assigned: Message) -> "Details":
        """These details with the aircraft's mark, which the ID may hold and must not contradict."""
        stated, coded = plain_text(self.aircraft), assigned.values.get("registration", "")
        if differ(stated, coded):
            raise InputError(f"The code {assigned.hex_id} is for {coded}, not for {quoted(stated)}. Check both.")
        if self.address and assigned.values.get("aircraft_address", self.address) != self.address:
            raise InputError(f"The code {assigned.hex_id} does not hold the address {self.address}. Check both.")
        return replace(self, aircraft=stated or coded)


def checked_timeout(seconds: float) -> float:
    if not 0 < seconds <= MAX_TIMEOUT_S:
        raise InputError(f"The timeout must be above 0 and at most {MAX_TIMEOUT_S:.0f} seconds.")
    return seconds


def assigned_id(expect: str | Message | None, identity: Mapping[str, Any] | None = None) -> Message:
    """The ID to write or check, from a code, an identity, or both if they agree."""
    identity = {key: value for key, value in (identity or {}).items() if value is not None}
    if expect is None:
        if not identity:
            raise InputError("Say what the beacon should carry: --expect with the assigned code, or an identity.")
        return decode(encode(**identity).hex_id)
    given = decode(expect) if isinstance(expect, str) else expect
    if given.id_damaged or given.values.get("bch2_ok") is False:
        raise InputError(f"The message {given.hex} has a BCH error, so it was miscopied. Give the ID alone.")
    assigned = given if len(given.hex) == len(given.hex_id) and given.generation == 1 else decode(given.hex_id)
    if assigned.shortened:
        raise InputError(f"{assigned.hex_id} is only the start of a second-generation ID. Give all 23 digits.")
    protocol = identity.pop("protocol", assigned.protocol)
    for key, value in {"protocol": protocol, **identity_values(**identity)}.items():
        _require_agreement(assigned, key, value)
    return assigned


def _require_agreement(assigned: Message, key: str, value: Any) -> None:
    held = assigned.values.get(key)
    if held == value or (isinstance(value, str) and held == plain_text(value)):
        return
    hint = " To name the aircraft on the printout, use --aircraft." if key == "registration" and not held else ""
    found = f"has {held}" if held is not None else "holds no such field"
    raise InputError(
        f"{option_name(key)} {value} disagrees with the code {assigned.hex_id}, which {found}: "
        f"it is {assigned.summary}. Check both against the authority's form.{hint}"
    )
