"""An aircraft's file: the facts that people entered, and what follows from its records."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any, NamedTuple

from ..files import dates
from ..findings import Finding
from ..message.hextext import comparable
from ..store import entries, history
from ..store.database import explained, transaction
from ..store.records import Query, Store
from .agreement import disagreements
from .duties import DEFAULT_WITHIN_DAYS, Duty, Proof, Reckoner
from .entering import Holdings, mark_of, write
from .job_file import Elt, Job, job_of
from .places import Facts, Place, entered, filled, places

STAGES = ("applied", "assigned", "coded", "proven", "registered")
MAX_RUNS = 200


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
    proof_basis: str = ""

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
        yield mark_of(key, stored, units) or key, stored, found
    for key, stored in unfiled.items():
        yield mark_of(key, stored, units), stored, places(key, {}, units)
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
        elt,
        stage,
        step,
        trouble,
        proof.proof,
        proof.due,
        registered,
        registration.due,
        confirmation,
        in_service,
        proof.basis,
    )


def enter(store: Store, mark: str, facts: Mapping[str, Any], attachments: Mapping[str, bytes] | None = None) -> None:
    """Changes what `facts` names, in the job file's shape; an empty value clears.

    An ELT goes by its `number`, or else by its place in the list; `elt` may also be a mapping by number. Its
    `confirmation` is the name of one of `attachments`. The contacts, if named, replace all.
    """
    with explained(store.path), transaction(store.db):
        write(store, Holdings(store, mark, dates.today()), facts, attachments or {})
