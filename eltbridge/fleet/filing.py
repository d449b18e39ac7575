"""Puts what a job file or a list of beacons says into the aircraft's files, so that nothing is typed twice."""

from collections.abc import Iterable
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

from ..bench.units import Units, best_fit, serial_key
from ..files.dates import today
from ..findings import Finding
from ..message.hextext import comparable
from ..store import entries, history
from ..store.database import StoreError, transaction
from ..store.records import open_store
from .job_file import Job, facts_of
from .places import OF_THE_CODE, Facts, Place, difference, entered, filled, is_another, new_key, places

if TYPE_CHECKING:
    from .beacon_list import Beacon

_BATCH = 5000  # Aircraft to a transaction, so that a long list never keeps a run from saving.


def file_job(job: Job, folder: Path | None = None, applying: bool = False) -> str | None:
    """Returns why it could not be filed, which must not stop the work in hand."""
    facts = facts_of(job)
    facts["elt"] = [elt | {"number": number} for number, elt in enumerate(facts["elt"], 1)]
    return _file({comparable(job.aircraft["registration"]): facts}, folder, applying)


def file_list(beacons: Iterable["Beacon"]) -> str | None:
    """Give only the rows that have no problem."""
    listed: dict[str, Facts] = {}
    for each in beacons:
        if key := comparable(each.registration):
            facts = listed.setdefault(key, {"aircraft": {"registration": each.registration}, "elt": []})
            facts["aircraft"] |= {"address": each.address} if each.address else {}
            elt = {"code": each.hex_id, "serial_number": each.serial_number, "model": each.model, "kind": each.kind}
            days = {column: day.isoformat() for column, day in each.dates.items()}
            facts["elt"].append(filled(elt | {"position_source": each.position_source} | days))
    return _file(listed, None, False) if listed else None


def _file(given: dict[str, Facts], folder: Path | None, applying: bool) -> str | None:
    codes = {elt["code"] for facts in given.values() for elt in facts["elt"] if "code" in elt}
    try:
        with open_store(folder, create=True) as store:
            units, keys, day = history.units(store.db, today(), (given, codes)), iter(given), str(today())
            while batch := list(islice(keys, _BATCH)):
                with transaction(store.db):
                    earlier = dict(entries.read(store.db, batch))
                    for key in batch:
                        stored = entered(own := earlier.get(key, []))
                        if applying:
                            given[key]["applicant"].setdefault("date", stored["applicant"].get("date", day))
                        if changes := _changes(key, given[key], stored, units, day):
                            entries.append(store.db, key, own, changes, {})
    except StoreError as error:
        return Finding("aircraft.not_filed", error=error)
    return None


def _changes(mark_key: str, facts: Facts, stored: Facts, units: Units, day: str) -> Facts:
    """A file may be older than the store: it clears nothing, and sets no date back."""
    changes: Facts = {}
    for name, table in facts.items():
        if isinstance(table, dict) and (changed := difference(stored[name], stored[name] | table)):
            changes[name] = changed
    if facts.get("contact", []) not in ([], stored["contact"]):
        changes["contact"] = facts["contact"]
    free, keys = places(mark_key, stored["elt"], units), set(stored["elt"])
    by_number = dict(enumerate(free, 1))
    pairs = [(elt, _claim(elt, free)) for elt in facts["elt"]]
    for elt, found in pairs:
        serial, numbered = serial_key(elt.get("serial_number", "")), by_number.get(elt.pop("number", 0))
        unit = best_fit(units.by_id.get(elt.get("code", ""), ()), mark_key, serial)
        if (unit and unit.ended) or (not unit and not found and _has_left(serial, mark_key, units)):
            continue
        place = found
        if not place and numbered in free and numbered and _may_be(elt, numbered):
            free.remove(place := numbered)
        old = place.facts if place else {}
        if is_another(old, elt):
            old = {name: value for name, value in old.items() if name not in OF_THE_CODE}
        dated = {name: elt.pop(name) for name in OF_THE_CODE if name in elt}
        elt |= {k: v for k, v in dated.items() if k != "confirmation" and old.get(k, "") < v <= day}
        new = old | elt | ({"confirmation": None} if "registered_on" in elt else {})
        if not place or filled(new) != place.facts:
            key = (place and place.key) or new_key(new, keys)
            if changed := difference(stored["elt"].get(key, {}), new):
                changes.setdefault("elt", {})[key] = changed
    return changes


def _claim(elt: Facts, free: list[Place]) -> Place | None:
    """The ELT with this serial number, or else with this code."""
    serial = serial_key(elt.get("serial_number", ""))
    same = [each for each in free if serial and each.serial == serial]
    coded = [each for each in free if "code" in elt and each.facts.get("code") == elt["code"]]
    place = next(iter([each for each in same if each in coded] or same or coded), None)
    if place:
        free.remove(place)
    return place


def _may_be(elt: Facts, place: Place) -> bool:
    """Whether a job file's ELT is the one that has its number, perhaps with a slip corrected."""
    kinds = {elt.get("kind"), place.facts.get("kind")} - {None}
    return len(kinds) < 2 and not (is_another(place.facts, elt) and (place.unit or "registered_on" in place.facts))


def _has_left(serial: str, mark_key: str, units: Units) -> bool:
    return any(serial and unit.serial_key == serial and unit.ended for unit in units.by_mark.get(mark_key, ()))
