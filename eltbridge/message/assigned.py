"""The ID that a beacon should carry, from a code, an identity, or both."""

from collections.abc import Mapping
from typing import Any

from .decoder import decode
from .encoder import encode, identity_values, option_name
from .errors import InputError
from .fields import plain_text
from .message import Message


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
