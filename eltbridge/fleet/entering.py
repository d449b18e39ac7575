"""Checks a change to an aircraft's facts, and stores what it changes."""

import hashlib
from collections.abc import Mapping
from datetime import date
from typing import Any

from ..bench.units import Units, best_fit, serial_key
from ..files import dates
from ..files.prose import keyword, tidy
from ..findings import Finding
from ..message.errors import InputError
from ..message.hextext import comparable, differ
from ..store import entries, history
from ..store.records import Store
from .job_file import MAX_ELTS, facts_of, job_of
from .places import OF_THE_CODE, Facts, difference, entered, filled, is_another, new_key, places

MAX_ATTACHMENT_BYTES = 20_000_000
_TABLES = ("operator", "aircraft", "applicant")


class Holdings:
    """What the store holds about one mark."""

    def __init__(self, store: Store, mark: str, today: date) -> None:
        self.key = comparable(keyword(mark))
        if not self.key:
            raise InputError(Finding("aircraft.no_mark", "give_aircraft_mark"))
        self.entries = dict(entries.read(store.db, [self.key])).get(self.key, [])
        self.stored = entered(self.entries)
        codes = [each["code"] for each in self.stored["elt"].values() if "code" in each]
        self.runs = list(history.runs(store.db, today, ([self.key], codes)))
        self.units = Units(self.runs)
        self.places = places(self.key, self.stored["elt"], self.units)
        self.mark = mark_of(self.key, self.stored, self.units) or keyword(mark).upper()
        told: Facts = {}
        for place in self.places:
            stated = history.details(store.db, place.unit) if place.unit else {}
            place.facts = {key: stated[key] for key in ("position_source", "dongle") if key in stated} | place.facts
            told |= stated
        self.facts: Facts = self.stored | {
            "operator": filled({"name": told.get("owner")}) | self.stored["operator"],
            "aircraft": filled({"address": told.get("address")}) | self.stored["aircraft"],
            "elt": [place.facts for place in self.places],
        }
        self.facts["aircraft"]["registration"] = self.mark


def mark_of(key: str, stored: Facts, units: Units) -> str:
    met = (tidy(unit.aircraft).upper() for unit in units.by_mark.get(key, ()))
    return str(stored["aircraft"].get("registration") or max(met, key=lambda mark: "-" in mark, default=""))


def write(store: Store, held: Holdings, facts: Mapping[str, Any], attachments: Mapping[str, bytes]) -> None:
    """Call inside a transaction."""
    wanted, contents = held.facts | dict(facts), dict[str, bytes]()
    for name in _TABLES:
        wanted[name] = held.facts[name] | given if isinstance(given := facts.get(name, {}), Mapping) else given
    if "address_octal" in facts.get("aircraft", {}) and "address" not in facts["aircraft"]:
        wanted["aircraft"].pop("address", None)
    wanted["elt"] = _elts(held, facts.get("elt", []), attachments, contents)
    job = job_of(wanted, held.mark)
    if differ(job.aircraft["registration"], held.mark) or not job.aircraft["registration"]:
        raise InputError(
            Finding("aircraft.other_mark", "check_both", mark=held.mark, other=job.aircraft["registration"])
        )
    new, old = facts_of(job), facts_of(job_of(held.facts, held.mark))
    changes = {name: each for name in _TABLES if (each := difference(held.stored[name], new[name]))}
    if new["contact"] != old["contact"]:
        changes["contact"] = new["contact"]
    keys = set(held.stored["elt"])
    for elt, now in zip(job.elts, new["elt"], strict=True):
        before = old["elt"][elt.number - 1] if elt.number <= len(held.places) else {}
        owner_changed = job.address != old["aircraft"].get("address") or "designator" in changes.get("operator", {})
        if elt.code and (now.get("code") != before.get("code") or owner_changed):
            job.require_agreement(elt, elt.code)
        if now == before:
            continue
        if future := next((day for day in (elt.registered_on, elt.verified_on) if day and day > dates.today()), None):
            raise InputError(Finding("aircraft.future_date", "check_entered_date", day=future))
        key = (held.places[elt.number - 1].key if elt.number <= len(held.places) else "") or new_key(now, keys)
        unit = best_fit(held.units.by_id.get(now.get("code", ""), ()), held.key, serial_key(elt.serial_number))
        if unit and unit.ended:  # It is to carry this code again, whatever that run did.
            now["despite"] = unit.ended.record_id
        changes.setdefault("elt", {})[key] = difference(held.stored["elt"].get(key, {}), now)
    if changes:
        entries.append(store.db, held.key, held.entries, changes, contents)


def _elts(held: Holdings, given: Any, attachments: Mapping[str, bytes], contents: dict[str, bytes]) -> list[Facts]:
    elts = [dict(each) for each in held.facts["elt"]]
    if isinstance(given, Mapping):
        by_number = all(str(key).isdecimal() for key in given)
        given = [each | {"number": key} for key, each in given.items()] if by_number else [given]
    for place, each in enumerate(given, 1):
        change = {key: None if value == "" else value for key, value in each.items()}
        number = str(change.pop("number", place))
        if not (number.isdecimal() and 1 <= int(number[:9]) <= max(len(elts), MAX_ELTS)):
            raise InputError(Finding("aircraft.no_such_elt", mark=held.mark, number=number))
        if int(number) > len(elts):
            elts.append({})
        elt = elts[min(int(number), len(elts)) - 1]
        if (name := change.get("confirmation")) and isinstance(name, str):
            if not 0 < len(content := attachments.get(name, b"")) <= MAX_ATTACHMENT_BYTES:
                raise InputError(Finding("aircraft.bad_attachment", name=name, limit=MAX_ATTACHMENT_BYTES))
            contents[sha256 := hashlib.sha256(content).hexdigest()] = content
            change["confirmation"] = {"name": name, "sha256": sha256}
        (read,) = facts_of(job_of({"elt": [change]}, held.mark))["elt"]
        if is_another(elt, read):  # What was registered and proven was the other code or unit.
            stale: tuple[str, ...] = OF_THE_CODE
        else:
            stale = ("confirmation",) if elt.get("registered_on") not in (None, read.get("registered_on")) else ()
            stale = stale if "registered_on" in change else ()
        elt |= change | {
            key: None
            for key in stale
            if read.get(key) in (None, elt.get(key)) and not (key == "confirmation" and isinstance(name, str))
        }
    return elts
