"""An aircraft's file: the facts that people entered, and what follows from its records."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any, NamedTuple

from ..bench.units import Units, best_fit, serial_key
from ..files import dates
from ..files.prose import keyword, tidy
from ..findings import Finding
from ..message.errors import InputError
from ..message.hextext import comparable, differ
from ..store import entries, history
from ..store.database import explained, transaction
from ..store.records import Query, Store
from .agreement import disagreements
from .duties import DEFAULT_WITHIN_DAYS, Duty, Proof, Reckoner
from .job_file import MAX_ELTS, Elt, Job, facts_of, job_of
from .places import OF_THE_CODE, Facts, Place, entered, filled, places

STAGES = ("applied", "assigned", "coded", "proven", "registered")
MAX_RUNS, MAX_ATTACHMENT_BYTES = 200, 20_000_000
_TABLES = ("operator", "aircraft", "applicant")


class Attachment(NamedTuple):
    name: str
    sha256: str


@dataclass(frozen=True)
class EltState:
    """`stage` is None until a code has been applied for."""

    elt: Elt
    stage: str | None
    next: Finding
    trouble: str | None
    proof: Proof | None
    proof_due: date | None
    registered_on: date | None
    registration_due: date | None
    confirmation: Attachment | None
    in_service: bool

    def to_dict(self) -> dict[str, Any]:
        return {
            "hex_id": self.elt.code and self.elt.code.hex_id,
            "serial": self.elt.serial_number or None,
            "stage": self.stage,
            "next": self.next,
            "proof_due": self.proof_due and self.proof_due.isoformat(),
            "registration_due": self.registration_due and self.registration_due.isoformat(),
            "next_code": self.next.code,
            "trouble": self.trouble,
            "record": self.proof and self.proof.record_id,
            "evidence": self.proof and self.proof.evidence,
            "in_service": self.in_service,
        }


@dataclass(frozen=True)
class AircraftFile:
    """`runs` holds the latest MAX_RUNS. `known` is false if nothing was entered and there is no real run."""

    mark: str
    job: Job
    facts: Facts
    elts: list[EltState]
    runs: list[dict[str, Any]]
    known: bool

    def to_dict(self) -> dict[str, Any]:
        return {"mark": self.mark, "elts": [each.to_dict() for each in self.elts]}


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
        self.mark = _mark(self.key, self.stored, self.units) or keyword(mark).upper()
        told: Facts = {}
        for place in self.places:
            stated = history.details(store.db, place.unit) if place.unit else {}
            place.facts = {key: stated[key] for key in ("position_source", "dongle") if key in stated} | place.facts
            told |= stated
        self.facts = self.stored | {
            "operator": filled({"name": told.get("owner")}) | self.stored["operator"],
            "aircraft": filled({"address": told.get("address")}) | self.stored["aircraft"],
            "elt": [place.facts for place in self.places],
        }
        self.facts["aircraft"]["registration"] = self.mark


def _mark(key: str, stored: Facts, units: Units) -> str:
    met = (tidy(unit.aircraft).upper() for unit in units.by_mark.get(key, ()))
    return str(stored["aircraft"].get("registration") or max(met, key=lambda mark: "-" in mark, default=""))


def aircraft_file(store: Store, mark: str, today: date) -> AircraftFile:
    held, reckoner = Holdings(store, mark, today), Reckoner(store, today)
    job = job_of(held.facts, held.mark)
    states = [_state(job, elt, place, reckoner) for elt, place in zip(job.elts, held.places, strict=True)]
    turns = {run.record_id: turn for turn, run in enumerate(held.runs)}
    runs = list(store.search(Query(mark=held.key, simulated=False), MAX_RUNS))
    runs.sort(key=lambda run: -turns.get(run["id"], 0))
    return AircraftFile(held.mark, job, held.facts, states, runs, bool(held.entries or runs))


def each_aircraft(store: Store, today: date) -> Iterator[tuple[str, Facts, list[Place]]]:
    """Each mark, with what was entered and its ELTs. ELTs that were tested with no mark come under an empty one."""
    units, claimed = history.units(store.db, today), set()
    unfiled = dict.fromkeys(units.by_mark, entered([]))
    for key, own in entries.read(store.db):
        unfiled.pop(key, None)
        stored = entered(own)
        found = places(key, stored["elt"], units)
        claimed |= {place.unit for place in found}
        yield _mark(key, stored, units) or key, stored, found
    for key, stored in unfiled.items():
        yield _mark(key, stored, units), stored, places(key, {}, units)
    for same in units.by_id.values():
        for unit in same:
            if not (unit.mark_key or unit.ended or unit in claimed):
                facts = filled({"code": unit.hex_id, "serial_number": unit.elt_serial})
                yield "", entered([]), [Place("", facts, unit)]


def duties_of(mark: str, place: Place, reckoner: Reckoner) -> tuple[Duty, Duty]:
    """Its proof and its registration."""
    facts, hex_id = place.facts, place.facts.get("code")
    verified, registered = (
        date.fromisoformat(facts[key]) if key in facts else None for key in ("verified_on", "registered_on")
    )
    proof = reckoner.proof(mark, hex_id, place.unit, verified, "")
    return proof, reckoner.registration(mark, hex_id, place.unit, registered, "")


def marks(store: Store, today: date) -> list[dict[str, Any]]:
    """Each aircraft's `mark`, `operator`, number of `elts`, least `stage`, and its most pressing `next` and `due`."""
    reckoner, found = Reckoner(store, today), []
    for mark, stored, own in each_aircraft(store, today):
        if not mark:
            continue
        steps = []
        for place in own:
            proof, registration = duties_of(mark, place, reckoner)
            stage, step = _progress(place, "date" in stored["applicant"], proof, registration, today)
            due = min(proof.due or date.max, registration.due or date.max)
            steps.append((STAGES.index(stage) if stage else -1, due, stage, step, proof.trouble))
        _, _, stage, step, _ = min(steps, key=lambda each: each[:2], default=(0, 0, None, Finding("next.apply"), 0))
        found.append({
            "mark": mark, "operator": stored["operator"].get("name", ""), "elts": len(own), "stage": stage,
            "next": step, "due": min((each[1] for each in steps if each[1] != date.max), default=None),
            "trouble": next((each[4] for each in steps if each[4]), None),
        })  # fmt: skip
    return sorted(found, key=lambda each: str(each["mark"]))


def _progress(place: Place, applied: bool, proof: Duty, registration: Duty, today: date) -> tuple[str | None, Finding]:
    unit, soon = place.unit, today + timedelta(DEFAULT_WITHIN_DAYS)
    if "code" not in place.facts:
        return ("applied", Finding("next.enter_code")) if applied else (None, Finding("next.apply"))
    if not proof.proof:
        coded = unit and unit.seen_in and not unit.heard_id and not unit.ended
        if coded or (proof.due and not proof.trouble):  # A list's date of testing is no printout.
            return "coded", Finding("next.test")
        written = proof.trouble and not proof.wrong and not (unit and unit.ended)
        return "assigned", Finding("next.test" if written else "next.code")
    stage = "registered" if registration.due and not registration.trouble else "proven"
    if proof.wrong:
        return stage, Finding("next.settle_duplicate")
    if proof.due and proof.due <= soon and (stage == "registered" or proof.due < today):
        return stage, Finding("next.renew_proof", day=proof.due)
    if stage == "proven":
        return stage, Finding("next.register")
    if registration.due and registration.due <= soon:
        return stage, Finding("next.renew_registration", day=registration.due)
    return stage, Finding("next.nothing")


def _state(job: Job, elt: Elt, place: Place, reckoner: Reckoner) -> EltState:
    mark = job.aircraft["registration"]
    proof, registration = duties_of(mark, place, reckoner)
    stage, step = _progress(place, bool(job.applied_on), proof, registration, reckoner.today)
    foreign = disagreements(elt.code, mark, job.address) if elt.code else []
    trouble = next(iter(foreign), None) or proof.trouble or registration.trouble

    registered = None if registration.trouble else elt.registered_on
    confirmation = Attachment(*elt.confirmation) if elt.confirmation and not registration.trouble else None
    in_service = place.is_on(comparable(mark))
    step = step if in_service else Finding("next.nothing")
    return EltState(
        elt, stage, step, trouble, proof.proof, proof.due, registered, registration.due, confirmation, in_service
    )


def enter(store: Store, mark: str, facts: Mapping[str, Any], attachments: Mapping[str, bytes] | None = None) -> None:
    """Changes what `facts` names, in the job file's shape; an empty value clears.

    An ELT goes by its `number`, or else by its place in the list; `elt` may also be a mapping by number. Its
    `confirmation` is the name of one of `attachments`. The contacts, if named, replace all.
    """
    with explained(store.path), transaction(store.db):
        write(store, Holdings(store, mark, dates.today()), facts, attachments or {})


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
    changes = {name: each for name in _TABLES if (each := _difference(held.stored[name], new[name]))}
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
        changes.setdefault("elt", {})[key] = _difference(held.stored["elt"].get(key, {}), now)
    if changes:
        entries.append(store.db, held.key, held.entries, changes, contents)


def new_key(elt: Facts, taken: set[str]) -> str:
    key = str(elt.get("code") or serial_key(elt.get("serial_number", "")) or f"#{len(taken) + 1}")
    while key in taken:
        key += "+"
    taken.add(key)
    return key


def _difference(old: Facts, new: Facts) -> Facts:
    return {key: new.get(key) for key in old | new if old.get(key) != new.get(key)}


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
            change["confirmation"] = {"name": name, "sha256": hashlib.sha256(content).hexdigest()}
            contents[change["confirmation"]["sha256"]] = content
        (read,) = facts_of(job_of({"elt": [change]}, held.mark))["elt"]
        if _is_another(elt, read):  # What was registered and proven was the other code or unit.
            stale: tuple[str, ...] = OF_THE_CODE
        else:
            stale = ("confirmation",) if elt.get("registered_on") not in (None, read.get("registered_on")) else ()
            stale = stale if "registered_on" in change else ()
        elt |= change | {key: None for key in stale if read.get(key) in (None, elt.get(key))}
    return elts


def _is_another(old: Facts, new: Facts) -> bool:
    serials = (serial_key(each.get("serial_number", "")) for each in (old, new))
    return differ(old.get("code"), new.get("code")) or differ(*serials)
