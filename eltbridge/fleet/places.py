"""An aircraft's ELTs: what was entered about each, joined to the unit that the runs show in its place."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from ..bench.units import Unit, Units, best_fit, serial_key
from ..files.prose import tidy
from ..message.hextext import differ
from ..store.entries import Entry

Facts = dict[str, Any]
OF_THE_CODE = ("registered_on", "confirmation", "verified_on")
OF_THE_UNIT = (*OF_THE_CODE, "battery_expires", "replaces", "tac", "model")


@dataclass(slots=True, eq=False)
class Place:
    """`key` names it in entries, so that stations that number their ELTs differently still merge.

    Among the entered facts, `despite` names a run that took this code off the unit before it was entered again.
    """

    key: str
    facts: Facts
    unit: Unit | None = None

    @property
    def serial(self) -> str:
        return serial_key(self.facts.get("serial_number", ""))

    def is_on(self, mark_key: str) -> bool:
        """False once a run has met its unit on another aircraft."""
        return not (self.unit and self.unit.ended) or self.unit.ended.successor.fits(mark_key, "")


def filled(facts: Facts) -> Facts:
    return {key: value for key, value in facts.items() if value not in (None, "")}


def entered(entries: Iterable[Entry]) -> Facts:
    """In the job file's shape, but with the ELTs by their keys."""
    facts: Facts = {"operator": {}, "aircraft": {}, "applicant": {}, "elt": {}, "contact": []}
    for entry in entries:
        for name, changes in entry.get("facts", {}).items():
            if name == "elt":
                facts[name] |= {key: filled(facts[name].get(key, {}) | each) for key, each in changes.items()}
            else:
                facts[name] = changes if name == "contact" else filled(facts.get(name, {}) | changes)
    return facts


def places(mark_key: str, elts: Facts, units: Units) -> list[Place]:
    found: list[Place] = []
    for key, facts in elts.items():
        place = _followed(Place(key, dict(facts)), mark_key, units)
        # Two stations may each have entered the same ELT.
        if twin := next((each for each in found if place.unit and each.unit is place.unit), None):
            twin.facts = place.facts | twin.facts
        elif facts:
            found.append(place)
    for unit in units.by_mark.get(mark_key, ()):
        if unit.ended or any(each.unit is unit for each in found):
            continue
        own = next((each for each in found if unit.serial_key and each.serial == unit.serial_key), None)
        waiting = (each for each in found if "code" not in each.facts and unit.fits("", each.serial))
        own = own or next((each for each in waiting if unit.kind in (None, each.facts.get("kind", unit.kind))), None)
        if own is None or own.unit:
            found.append(Place("", {}, unit))
        elif "code" not in own.facts:  # Otherwise it has been assigned a new code, which it does not carry yet.
            own.unit = unit
    for place in found:
        if met := place.unit:
            known = {"code": met.hex_id, "serial_number": met.elt_serial, "model": met.elt_model, "kind": met.kind}
            place.facts = filled({key: text and tidy(text) for key, text in known.items()}) | place.facts
    return found


def _followed(place: Place, mark_key: str, units: Units) -> Place:
    """Through each recoding and replacement on this aircraft since it was entered."""
    unit = best_fit(units.by_id.get(place.facts.get("code", ""), ()), mark_key, place.serial)
    passed = {place.facts.pop("despite", "")}
    while unit and (change := unit.ended) and change.record_id not in passed and change.successor.fits(mark_key, ""):
        passed.add(change.record_id)
        stale = OF_THE_CODE if change.successor.fits("", unit.serial_key) else (*OF_THE_UNIT, "serial_number")
        place.facts = {key: value for key, value in place.facts.items() if key not in ("code", *stale)}
        unit = change.successor
    place.unit = unit
    return place


def new_key(elt: Facts, taken: set[str]) -> str:
    key = str(elt.get("code") or serial_key(elt.get("serial_number", "")) or f"#{len(taken) + 1}")
    while key in taken:
        key += "+"
    taken.add(key)
    return key


def difference(old: Facts, new: Facts) -> Facts:
    return {key: new.get(key) for key in old | new if old.get(key) != new.get(key)}


def is_another(old: Facts, new: Facts) -> bool:
    serials = (serial_key(each.get("serial_number", "")) for each in (old, new))
    return differ(old.get("code"), new.get("code")) or differ(*serials)
