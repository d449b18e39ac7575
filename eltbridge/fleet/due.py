"""What falls due: registrations, proofs of coding and batteries. Simulated runs never count."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from ..evidence.store import Query, Store
from ..files.dates import months_after
from ..message.decoder import decode
from ..message.hextext import comparable
from ..rules.authority import find_authority
from .beacon_list import Beacon

DEFAULT_WITHIN_DAYS = 90
USUAL_MONTHS = 24  # Cospas-Sarsat's advice for registrations, and Israel's rule for both.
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


def duties(beacons: Sequence[Beacon] | None, store: Store, today: date) -> list[Duty]:
    """Soonest first. With no list, the proofs of the beacons in the records."""
    runs: dict[str, list[Run]] = {}
    for run in store.search(Query(simulated=False)):
        runs.setdefault(run["expected_id"], []).append(run)
    if beacons is None:
        found = [_proof(beacon, runs[beacon.hex_id or ""], today) for beacon in _in_service(runs)]
    else:
        found = [duty for beacon in beacons for duty in _of(beacon, runs.get(beacon.hex_id or "", []), today)]
    return sorted(found, key=lambda duty: (duty.due or date.max, duty.registration))


def _in_service(runs: dict[str, list[Run]]) -> Iterator[Beacon]:
    """Each ID that has passed, unless a later job wrote another over it."""
    overwritten: dict[str, str] = {}
    for run in (run for same in runs.values() for run in same if run["verdict"] == "PASS"):
        if run["previous_id"] != run["expected_id"]:
            overwritten[run["previous_id"]] = max(run["id"], overwritten.get(run["previous_id"], ""))
    for hex_id, same in runs.items():
        passed = next((run for run in same if run["verdict"] == "PASS"), None)
        if passed and passed["id"] > overwritten.get(hex_id, ""):
            yield Beacon("", passed["aircraft"], "", "", hex_id)


def _of(beacon: Beacon, runs: Iterable[Run], today: date) -> Iterator[Duty]:
    own = [run for run in runs if _may_be(beacon.serial_number, run["elt_serial"])]
    own = [run for run in own if _may_be(beacon.registration, run["aircraft"])]
    yield _registration(beacon, own, today)
    yield _proof(beacon, own, today)
    expires = beacon.dates.get("battery_expires")
    yield Duty(
        beacon.registration,
        beacon.hex_id,
        "battery",
        expires,
        "the list" if expires else _unknown(beacon, "battery_expires"),
    )


def _may_be(listed: str, recorded: str) -> bool:
    return not (listed and recorded) or comparable(listed) == comparable(recorded)


def _unknown(beacon: Beacon, column: str) -> str:
    if column in beacon.dates:
        return f"{column} is {beacon.dates[column]}, which has not come yet"
    return next((problem for problem in beacon.problems if problem.startswith(column)), f"the list has no {column}")


def _past(beacon: Beacon, column: str, today: date) -> date | None:
    day = beacon.dates.get(column)
    return day if day and day <= today else None


def _renewal(beacon: Beacon, what: str, done: date, basis: str) -> Duty:
    authority = find_authority(None, decode(beacon.hex_id).country) if beacon.hex_id else None
    months = authority and (authority.proof_months if what == "proof" else authority.registration_months)
    interval = f"every {months} months" if months else f"{USUAL_MONTHS} months assumed"
    return Duty(
        beacon.registration, beacon.hex_id, what, months_after(done, months or USUAL_MONTHS), f"{basis}; {interval}"
    )


def _registration(beacon: Beacon, runs: Sequence[Run], today: date) -> Duty:
    done = _past(beacon, "registered_on", today)
    for run in runs:
        if run["replaced_serial"] and run["verdict"] == "PASS" and run["day"] > str(done or ""):
            basis = f"the ELT was replaced, record {run['id']}"
            return Duty(beacon.registration, beacon.hex_id, "registration", date.fromisoformat(run["day"]), basis)
    if done:
        return _renewal(beacon, "registration", done, f"registered on {done}")
    return Duty(beacon.registration, beacon.hex_id, "registration", None, _unknown(beacon, "registered_on"))


def _proof(beacon: Beacon, runs: Sequence[Run], today: date) -> Duty:
    done = _past(beacon, "verified_on", today)
    latest = next((run for run in runs if run["verdict"] != "INCOMPLETE"), None)
    if latest and latest["day"] >= str(done or ""):
        day = date.fromisoformat(latest["day"])
        source = f"record {latest['id']}" + ("" if latest["origin"] == "measured" else f" ({latest['origin']})")
        if latest["verdict"] == "PASS":
            return _renewal(beacon, "proof", day, source)
        return Duty(beacon.registration, beacon.hex_id, "proof", day, f"its latest test FAILED, {source}")
    if done:
        return _renewal(beacon, "proof", done, f"verified on {done}, by the list")
    return Duty(beacon.registration, beacon.hex_id, "proof", None, f"no record; {_unknown(beacon, 'verified_on')}")
