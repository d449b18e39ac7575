"""The ID that a beacon should carry, from a code, an identity, or both."""

from collections.abc import Mapping
from typing import Any

from ..findings import Finding
from .decoder import decode
from .encoder import encode, identity_values, keyword
from .errors import InputError
from .fields import plain_text
from .message import Message


def assigned_id(expect: str | Message | None, identity: Mapping[str, Any] | None = None) -> Message:
    """The ID to write or check, from a code, an identity, or both if they agree."""
    identity = {key: value for key, value in (identity or {}).items() if value is not None}
    if expect is None:
        if not identity:
            raise InputError(Finding("assigned.missing", "give_code"))
        return decode(encode(**identity).hex_id)
    given = decode(expect) if isinstance(expect, str) else expect
    if given.id_damaged or given.values.get("bch2_ok") is False:
        raise InputError(Finding("assigned.bch_error", "id_alone", hex=given.hex))
    assigned = given if len(given.hex) == len(given.hex_id) and given.generation == 1 else decode(given.hex_id)
    if assigned.shortened:
        raise InputError(Finding("assigned.shortened", "all_23", hex_id=assigned.hex_id))
    protocol = identity.pop("protocol", assigned.protocol)
    for key, value in {"protocol": protocol, **identity_values(**identity)}.items():
        _require_agreement(assigned, key, value)
    return assigned


def _require_agreement(assigned: Message, key: str, value: Any) -> None:
    held = assigned.values.get(key)
    if held == value or (isinstance(value, str) and held == plain_text(value)):
        return
    remedy = "name_aircraft" if key == "registration" and not held else "check_both_on_form"
    found = {"fact": keyword(key), "given": value, "held": held, "hex_id": assigned.hex_id, "summary": assigned.summary}
    raise InputError(Finding("assigned.no_such_field" if held is None else "assigned.disagrees", remedy, **found))
