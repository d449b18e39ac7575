"""The facts that a rule may test, gathered from the ID, a burst and what the technician stated."""

from collections.abc import Mapping
from typing import Any

from ..message.message import Message

# Each fact, and what results call it.
FACT_NAMES = {
    "generation": "generation",
    "country": "country",
    "protocol": "coding",
    "family": "protocol family",
    "beacon": "beacon type",
    "registration": "mark",
    "aircraft_address": "address",
    "operator": "operator",
    "serial": "serial number",
    "tac": "TAC",
    "has_address": "address in the ID",
    "has_tac": "TAC in the ID",
    "elt_number": "ELT number",
    "national_use": "national-use bits",
    "homer": "homer",
    "homing": "homer fitted",
    "format": "message format",
    "irregular": "irregular fields",
    "placeholder": "placeholder",
    "kind": "kind of ELT",
    "position_source": "position source",
}
# Why a fact may be unknown.
_WHY_UNKNOWN = {
    "kind": "--kind was not given",
    "position_source": "neither --position-source nor --no-position-source was given",
    "homer": "no clean burst showed the homer bit",
    "homing": "no clean burst showed the homer bit",
    "format": "no clean burst was heard",
}


def gather(message: Message, stated: Mapping[str, Any]) -> dict[str, Any]:
    """Every fact has a key; an unknown one is None."""
    facts = {key: message.values.get(key) for key in FACT_NAMES}
    facts["family"] = "second" if message.generation == 2 else "user" if message.hex_id[0] >= "8" else "location"
    facts["has_tac"], facts["has_address"] = "tac" in message.values, "aircraft_address" in message.values
    facts["irregular"] = "; ".join(message.irregularities()) or "none"
    facts["placeholder"] = facts["country"] == 0 or facts["aircraft_address"] in ("000000", "FFFFFF")
    if "registration" in message.values:
        # Spaces after the mark make another ID, so they must not be trimmed away before a rule sees them.
        field = next(field for field in message.fields if field.key == "registration")
        facts["registration"] = field.show(field.raw(message.frame))
    return facts | {key: value for key, value in stated.items() if value is not None}


def why_unknown(fact: str) -> str:
    return _WHY_UNKNOWN.get(fact, f"this coding holds no {FACT_NAMES[fact]}")


def describe(fact: str, value: Any) -> str:
    shown = ("yes" if value else "no") if isinstance(value, bool) else value
    return f"{FACT_NAMES[fact]}: {shown}"
