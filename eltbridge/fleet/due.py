"""What falls due in a list of beacons, or in all the aircraft's files: registrations, proofs and batteries."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from ..bench.history import whereabouts
from ..bench.units import Units, best_fit, serial_key
from ..files.prose import tidy
from ..findings import Finding
from ..message.hextext import comparable
from ..store import entries, history
from ..store.database import transaction
from ..store.records import Store
from .agreement import disagreements
from .aircraft import duties_of, each_aircraft
from .beacon_list import Beacon
from .duties import DEFAULT_WITHIN_DAYS as DEFAULT_WITHIN_DAYS
from .duties import Duty, Reckoner, clauses
from .places import Facts, entered

STATES = ("wrong", "overdue", "due", "unknown", "later")  # Worst first.


class Line(NamedTuple):
    """One ELT. `worst` is the one of its `duties` that gives it its `state`."""

    state: str
    mark: str
    hex_id: str | None
    serial: str
    worst: Duty
    duties: list[Duty]


@dataclass(frozen=True)
class Overview:
    """`lines` are worst first, and `counts` has the number in each of STATES."""

    counts: dict[str, int]
    lines: list[Line]


def overview(
    beacons: Sequence[Beacon] | None, store: Store, today: date, within: int = DEFAULT_WITHIN_DAYS
) -> Overview:
    def urgency(duty: Duty) -> tuple[int, date]:
        return STATES.index("wrong" if duty.wrong else duty.status(today, within)), duty.due or date.max

    lines = []
    with transaction(store.db, writing=False):
        for serial, own in _each_elt(beacons, Reckoner(store, today)):
            worst = min(own, key=urgency) if own[1:] else own[0]
            lines.append(Line(STATES[urgency(worst)[0]], worst.registration, worst.hex_id, tidy(serial), worst, own))
    lines.sort(key=lambda line: (STATES.index(line.state), line.worst.due or date.max, line.mark))
    counts = Counter(line.state for line in lines)
    return Overview({state: counts[state] for state in STATES}, lines)


def soonest_first(found: Iterable[Duty]) -> list[Duty]:
    return sorted(found, key=lambda duty: (duty.due or date.max, duty.registration))


def _each_elt(beacons: Sequence[Beacon] | None, reckoner: Reckoner) -> Iterator[tuple[str, list[Duty]]]:
    if beacons is None:
        for mark, _, places in each_aircraft(reckoner.store, reckoner.today):
            for place in places:
                if "code" in place.facts and place.is_on(comparable(mark)):
                    proof, registration = duties_of(mark, place, reckoner)
                    own = [proof, registration] if registration.due else [proof]
                    if expires := place.facts.get("battery_expires"):
                        day = date.fromisoformat(expires)
                        own.append(Duty(mark, proof.hex_id, "battery", day, Finding("due.filed")))
                    yield place.facts.get("serial_number", ""), own
        return
    db, marks = reckoner.store.db, {comparable(each.registration) for each in beacons}
    units = history.units(db, reckoner.today, (marks, {each.hex_id for each in beacons if each.hex_id}))
    registered = {
        (key, elt.get("code")): elt
        for key, own in entries.read(db, marks)
        for elt in entered(own)["elt"].values()
        if "registered_on" in elt
    }
    for each in beacons:
        filed = registered.get((comparable(each.registration), each.hex_id), {})
        yield each.serial_number, list(_of(each, filed, units, reckoner))


def _of(beacon: Beacon, filed: Facts, units: Units, reckoner: Reckoner) -> Iterator[Duty]:
    mark, hex_id, same = beacon.registration, beacon.hex_id, units.by_id.get(beacon.hex_id or "", [])
    serial = serial_key(beacon.serial_number)
    unit = best_fit(same, comparable(mark), serial)
    done = _past(beacon, "registered_on", reckoner.today)
    if "registered_on" in filed and serial in ("", serial_key(filed.get("serial_number", "")) or serial):
        done = max(done or date.min, date.fromisoformat(filed["registered_on"]))
    yield reckoner.registration(mark, hex_id, unit, done, "" if done else _unknown(beacon, "registered_on"))
    doubts = list[str](problem for problem in beacon.problems if problem.values["column"] == "hex_id")
    doubts += disagreements(beacon.code, mark, beacon.address) if beacon.code else []
    done = _past(beacon, "verified_on", reckoner.today)
    proof = reckoner.proof(mark, hex_id, unit, done, "" if done else _unknown(beacon, "verified_on"))
    if doubts:
        proof = Duty(mark, hex_id, "proof", None, doubts[0], doubts[0], wrong=True)
    elif not unit and (other := next((each for each in same if each.holds_id), None)):
        proof = proof._replace(reason=clauses(proof.basis, Finding("due.twin", where=whereabouts(other))), wrong=True)
    yield proof
    expires = beacon.dates.get("battery_expires")
    basis = Finding("due.listed") if expires else _unknown(beacon, "battery_expires")
    yield Duty(mark, hex_id, "battery", expires, basis)


def _unknown(beacon: Beacon, column: str) -> str:
    if column in beacon.dates:
        return Finding("due.in_future", column=column, day=beacon.dates[column])
    problems = (problem for problem in beacon.problems if problem.values["column"] == column)
    return next(problems, None) or Finding("due.not_listed", column=column)


def _past(beacon: Beacon, column: str, today: date) -> date | None:
    day = beacon.dates.get(column)
    return day if day and day <= today else None
