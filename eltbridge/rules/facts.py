"""The facts that a rule may test, gathered from the ID, a burst and what the technician stated."""

from collections.abc import Mapping
from typing import Any

from ..findings import Finding
from ..message.message import Message
from ..message.protocols import PROTOCOLS

# Each fact, and the term that results call it by.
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
STATED = ("kind", "position_source")
_FROM_A_BURST = ("homer", "homing", "format")


def gather(message: Message, stated: Mapping[str, Any]) -> dict[str, Any]:
    """Every fact has a key; an unknown one is None."""
    facts = {key: message.values.get(key) for key in FACT_NAMES}
    facts["family"] = "second" if message.generation == 2 else "user" if message.hex_id[0] >= "8" else "location"
    facts["has_tac"], facts["has_address"] = "tac" in message.values, "aircraft_address" in message.values
    facts["irregular"] = Finding("rule.faults", faults=faults) if (faults := message.irregularities()) else "none"
    facts["placeholder"] = facts["country"] == 0 or facts["aircraft_address"] in ("000000", "FFFFFF")
    if "registration" in message.values:
        # Spaces after the mark make another ID, so they must not be trimmed away before a rule sees them.
        field = next(field for field in message.fields if field.key == "registration")
        facts["registration"] = field.show(field.raw(message.frame))
    return facts | {key: value for key, value in stated.items() if value is not None}


def why_unknown(fact: str) -> str:
    code = "rule.not_stated" if fact in STATED else "rule.not_heard" if fact in _FROM_A_BURST else "rule.not_held"
    return Finding(code, name=FACT_NAMES[fact])


def remedy_for(fact: str) -> str:
    return "suit_the_elt" if fact in STATED else "configure_elt" if fact in _FROM_A_BURST else "ask_authority"


def describe(fact: str, value: Any) -> str:
    if fact == "protocol":  # By its title; or, for one with several, by what they share.
        title, *others = {each.title for each in PROTOCOLS if each.name == value} or {"Second generation"}
        value = title.partition(":")[0] if others else title
    return Finding("rule.fact", name=FACT_NAMES[fact], value=value)
