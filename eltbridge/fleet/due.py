"""What falls due: registrations, proofs of coding and batteries. Simulated runs never count."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import partial
from typing import Any

from ..bench.history import Sighting
from ..files.dates import months_after
from ..findings import Finding
from ..message.decoder import decode
from ..message.hextext import differ
from ..rules.catalogue import Catalogue
from ..store.records import EDITED, Query, Store
from .agreement import disagreements
from .beacon_list import Beacon

DEFAULT_WITHIN_DAYS = 90
USUAL_MONTHS = 24  # Cospas-Sarsat's advice for registrations, and Israel's rule for both.
_SOURCES = {"measured": "due.record", "typed": "due.typed_record", "replayed": "due.replayed_record"}
Run = dict[str, Any]


@dataclass(frozen=True)
class Duty:
    """`what` is registration, proof or battery. `due` is None where no date is known."""

    registration: str
    hex_id: str | None
    what: str
    due: date | None
    basis: str

    def status(self, today: date, within_days: int) -> str:
        if self.due is None:
            return "unknown"
        return "overdue" if self.due < today else "due" if self.due <= today + timedelta(within_days) else "later"

    def to_dict(self, today: date, within_days: int) -> dict[str, Any]:
        return vars(self) | {"due": self.due and self.due.isoformat(), "status": self.status(today, within_days)}


@dataclass(frozen=True)
class Sources:
    store: Store
    today: date
    catalogue: Catalogue


def duties(beacons: Sequence[Beacon] | None, store: Store, today: date) -> list[Duty]:
    """Soonest first. With no list, the proofs of the beacons in the records."""
    known = Sources(store, today, Catalogue())
    runs: dict[str, list[Run]] = {}
    for run in store.search(Query(simulated=False)):
        runs.setdefault(run["expected_id"], []).append(run)
    if beacons is None:
        found = [_proof(beacon, runs[beacon.hex_id or ""], known) for beacon in _in_service(runs, store)]
    else:
        found = [duty for each in beacons for duty in _of(each, runs.get(each.hex_id or "", []), known)]
    return sorted(found, key=lambda duty: (duty.due or date.max, duty.registration))


def _ending(run: Run, store: Store) -> Sighting | None:
    seen = store.sighting(run["id"])
    return store.ended_by(seen) if seen else None


def _in_service(runs: dict[str, list[Run]], store: Store) -> Iterator[Beacon]:
    """Each ID that has passed, unless a later job has passed with another in its place."""
    for hex_id, same in runs.items():
        passed = next((run for run in same if run["verdict"] in ("PASS", EDITED)), None)
        if passed and not ((ending := _ending(passed, store)) and ending.passed):
            yield Beacon("", passed["aircraft"], "", "", decode(hex_id))


def _of(beacon: Beacon, runs: Sequence[Run], known: Sources) -> Iterator[Duty]:
    own = [
        run
        for run in runs
        if not (differ(beacon.serial_number, run["elt_serial"]) or differ(beacon.registration, run["aircraft"]))
    ]
    yield _registration(beacon, own, known)
    doubts = list[str](problem for problem in beacon.problems if problem.values["column"] == "hex_id")
    doubts += disagreements(beacon.code, beacon.registration, beacon.address) if beacon.code else []
    proof = _proof(beacon, own, known)
    if doubts:
        proof = replace(proof, due=None, basis=doubts[0])
    elif runs and runs[0] not in own:
        other = Finding("due.elsewhere", record=runs[0]["id"], verdict=Finding(f"verdict.{runs[0]['verdict']}"))
        proof = replace(proof, basis=Finding("due.clauses", parts=[proof.basis, other]))
    yield proof
    expires = beacon.dates.get("battery_expires")
    basis = Finding("due.listed") if expires else _unknown(beacon, "battery_expires")
    yield Duty(beacon.registration, beacon.hex_id, "battery", expires, basis)


def _unknown(beacon: Beacon, column: str) -> str:
    if column in beacon.dates:
        return Finding("due.in_future", column=column, day=beacon.dates[column])
    problems = (problem for problem in beacon.problems if problem.values["column"] == column)
    return next(problems, None) or Finding("due.not_listed", column=column)


def _past(beacon: Beacon, column: str, today: date) -> date | None:
    day = beacon.dates.get(column)
    return day if day and day <= today else None


def _renewal(known: Sources, beacon: Beacon, what: str, done: date, basis: str) -> Duty:
    authority = known.catalogue.find(None, beacon.code.country) if beacon.code else None
    months = authority and (authority.proof_months if what == "proof" else authority.registration_months)
    basis = Finding("due.every" if months else "due.assumed", basis=basis, n=months or USUAL_MONTHS)
    return Duty(beacon.registration, beacon.hex_id, what, months_after(done, months or USUAL_MONTHS), basis)


def _registration(beacon: Beacon, runs: Sequence[Run], known: Sources) -> Duty:
    done = _past(beacon, "registered_on", known.today)
    for run in runs:
        if run["replaced_serial"] and run["verdict"] == "PASS" and run["day"] > str(done or ""):
            basis = Finding("due.replaced", record=run["id"])
            return Duty(beacon.registration, beacon.hex_id, "registration", date.fromisoformat(run["day"]), basis)
    if done:
        return _renewal(known, beacon, "registration", done, Finding("due.registered", day=done))
    return Duty(beacon.registration, beacon.hex_id, "registration", None, _unknown(beacon, "registered_on"))


def _dated(run: Run, store: Store) -> Run:
    """A tester's export that shows its own date is proof as of that date."""
    as_of = (
        (store.stored(run["id"]) or {}).get("as_of") if (run["origin"], run["verdict"]) == ("typed", "PASS") else None
    )
    return run | {"day": as_of, "as_of": as_of} if as_of and as_of < run["day"] else run


def _proof(beacon: Beacon, runs: Sequence[Run], known: Sources) -> Duty:
    done, duty = _past(beacon, "verified_on", known.today), partial(Duty, beacon.registration, beacon.hex_id, "proof")
    decided = [_dated(run, known.store) for run in runs if run["verdict"] != "INCOMPLETE" or run["write_begun"]]
    decided.sort(key=lambda run: (run["day"], not run.get("as_of")), reverse=True)
    # A replay's burst may be years old, so it renews nothing.
    latest = next((run for run in decided if (run["origin"], run["verdict"]) != ("replayed", "PASS")), None)
    if latest and latest["day"] >= str(done or ""):
        source = Finding(_SOURCES.get(latest["origin"], "due.from_other"), record=latest["id"], origin=latest["origin"])
        source = Finding("due.as_of", source=source, day=latest["as_of"]) if "as_of" in latest else source
        if latest["verdict"] == EDITED:
            return duty(None, Finding("due.edited", source=source))
        day = date.fromisoformat(latest["day"])
        if latest["verdict"] in ("FAIL", "INCOMPLETE"):
            return duty(day, Finding("due.failed" if latest["verdict"] == "FAIL" else "due.unverified", source=source))
        if ending := _ending(latest, known.store):
            return duty(known.today, Finding("due.recoded", record=ending.record_id))
        return _renewal(known, beacon, "proof", day, source)
    if done:
        return _renewal(known, beacon, "proof", done, Finding("due.verified", day=done))
    found = Finding("due.replay", record=decided[0]["id"]) if decided else Finding("due.no_record")
    return duty(None, Finding("due.clauses", parts=[found, _unknown(beacon, "verified_on")]))
