"""Real runs in their true order, and what the latest of them prove."""

import contextlib
import heapq
import json
import sqlite3
from collections.abc import Callable, Collection, Iterable, Iterator
from datetime import UTC, date, datetime, timedelta
from functools import partial
from typing import Any, NamedTuple, TypeVar

from ..bench.units import Run, Unit, Units, serial_key
from . import chain

_READ = (
    "started_utc, day, number, id, verdict, write_begun, expected_id, previous_id, carried_id, aircraft, mark_key, "
    "elt_serial, {serial}, elt_model, kind, replaced_serial, retired_key"
)
SCHEMA = (
    # It holds all that is read of a run, which spares reading the bodies.
    f"CREATE INDEX in_order ON records (simulated, station, sequence, {_READ.format(serial='serial_key')})",
    "CREATE INDEX by_plain_serial ON records (ltrim(serial_key, '0'))",
)
MOST_ASKED = 500  # Past this many marks and IDs, reading every run is quicker.
_COLUMNS = _READ.format(serial="coalesce(nullif(ltrim(serial_key, '0'), ''), substr(serial_key, 1, 1))")
_SAME_STATION = "FROM records WHERE simulated = 0 AND station = {station} AND sequence"
_BEFORE = _SAME_STATION + " < {sequence} ORDER BY sequence DESC"
_AFTER = _SAME_STATION + " > {sequence} ORDER BY sequence"
_UNORDERED = "format 1 "  # The first release merged records in as they came.
_SET_TO_TEST = '"sync.set_to_test"'  # The code of a programmer's setting that satellites would ignore.
_EACH = "IN (SELECT value FROM json_each(:{}))"
_ABOUT = f"""
    WITH own AS (SELECT DISTINCT expected_id AS id, ltrim(serial_key, '0') AS serial, mark_key AS mark FROM records
        WHERE (mark_key {_EACH.format("marks")} OR expected_id {_EACH.format("ids")}) AND +simulated = 0)
    SELECT number FROM records WHERE expected_id IN (SELECT id FROM own)
    UNION SELECT number FROM records WHERE previous_id IN (SELECT id FROM own)
    UNION SELECT number FROM records WHERE mark_key IN (SELECT mark FROM own WHERE mark != '')
    UNION SELECT number FROM records WHERE ltrim(serial_key, '0') IN (SELECT serial FROM own WHERE serial != '')"""
About = tuple[Collection[str], Collection[str]]
_Read = TypeVar("_Read")


class Outcome(NamedTuple):
    """What decides a unit's proof. `what` is proven, failed, unverified, edited, undated, replay or unproven."""

    what: str
    record_id: str
    day: str
    origin: str = ""
    evidence: str | None = None
    as_of: bool = False
    misdated: bool = False


def units(db: sqlite3.Connection, today: date, about: About | None = None) -> Units:
    return _strictly_first(db, lambda: Units(runs(db, today, about)))


def _strictly_first(db: sqlite3.Connection, read: Callable[[], _Read]) -> _Read:
    """The lenient reader of text takes as long as all the rest, and only a damaged store needs it."""
    lenient, db.text_factory = db.text_factory, str
    try:
        return read()
    except sqlite3.OperationalError:
        db.text_factory = lenient
        return read()
    finally:
        db.text_factory = lenient


def runs(db: sqlite3.Connection, today: date, about: About | None = None) -> Iterable[Run]:
    """All of them, or those that bear on some marks' keys and some IDs. By sequence, and between stations by time."""
    # No time zone's today ends later than this.
    limit = datetime.combine(today + timedelta(1), datetime.min.time(), UTC) + timedelta(hours=12)
    clock = _Clock(db, limit.isoformat())
    if about is None or len(about[0]) + len(about[1]) > MOST_ASKED:
        stations = db.execute("SELECT DISTINCT station FROM records WHERE simulated = 0").fetchall()
        each_station = [clock.all_of(station) for (station,) in stations]
    else:
        each_station = clock.some(*about)
    merged = each_station[0] if len(each_station) == 1 else heapq.merge(*each_station, key=lambda run: run.time)
    return _without_outdated(db, merged)


def _without_outdated(db: sqlite3.Connection, ordered: Iterable[Run]) -> Iterator[Run]:
    """An export from before a unit was recoded, moved or replaced shows what it was, and does not bring that back."""
    latest: dict[str, int] = {}  # By serial number, the run that last showed or changed the unit.
    codings: dict[str, int] = {}
    ended: dict[str, int] = {}  # By an ID that was overwritten, or a serial number that was replaced.
    for run in ordered:
        if run.carried_id == run.hex_id or run.write_begun:
            serial, coding = run.serial_key, hash((run.hex_id, run.mark_key))
            changed = serial and codings.get(serial, coding) != coding and latest[serial]
            if (since := changed or ended.get(serial) or ended.get(run.hex_id)) and _predates(db, run, since):
                continue
            if serial:
                latest[serial], codings[serial] = run.number, coding
            if run.previous_id and run.previous_id != run.hex_id:
                ended[run.previous_id] = run.number
            if run.replaced_serial:
                ended[serial_key(run.replaced_serial)] = run.number
        yield run


def _predates(db: sqlite3.Connection, run: Run, number: int) -> bool:
    """Whether it only reads text or a trace from before that run, which may have been of the same unit."""
    if run.write_begun or run.verdict == "FAIL":
        return False
    as_of = "CASE WHEN json_valid(body) THEN json_extract(body, '$.as_of') END"
    origin, shown = db.execute(f"SELECT origin, {as_of} FROM records WHERE number = ?", (run.number,)).fetchone()
    if origin != "replayed" and not (shown and shown < run.day):
        return False
    sql = f"SELECT coalesce({as_of}, day), previous_id, mark_key, elt_model FROM records WHERE number = ?"
    day, previous_id, mark_key, model = db.execute(sql, (number,)).fetchone()
    alike = Unit("", serial_key=run.serial_key, elt_model=model).is_unit(run.serial_key, run.elt_model)
    same_unit = previous_id == run.hex_id or mark_key == run.mark_key or alike
    return same_unit and (origin == "replayed" or shown <= day)


class _Clock:
    """Reads each station's runs in sequence, and bounds a time that its neighbours contradict."""

    def __init__(self, db: sqlite3.Connection, limit: str) -> None:
        self._db, self._limit = db, limit

    def _rows(self, sql: str, values: Any) -> sqlite3.Cursor:
        cursor = self._db.cursor()
        cursor.row_factory = None
        return cursor.execute(sql, values)

    def all_of(self, station: str) -> Iterator[Run]:
        sql = f"SELECT {_COLUMNS} FROM records WHERE simulated = 0 AND station = ? ORDER BY sequence"
        before, run = "", None
        for following in map(Run._make, self._rows(sql, (station,))):
            if run:
                yield run if before <= run.time <= following.time <= self._limit else self._bounded(run)
                before = run.time
            run = following
        if run:
            yield self._bounded(run)

    def some(self, marks: Collection[str], ids: Collection[str]) -> list[Iterator[Run]]:
        own = {"station": "r.station", "sequence": "r.sequence"}
        before, after = (f"(SELECT started_utc {side.format(**own)} LIMIT 1)" for side in (_BEFORE, _AFTER))
        sql = (
            f"SELECT station, started_utc BETWEEN {before} AND min({after}, :limit), {_COLUMNS} FROM records r "
            f"WHERE number IN ({_ABOUT}) AND +simulated = 0 ORDER BY station, sequence"
        )
        asked = {"marks": json.dumps([*filter(None, marks)]), "ids": json.dumps([*ids]), "limit": self._limit}
        stations: dict[str, list[Run]] = {}
        for row in self._rows(sql, asked).fetchall():
            run = Run._make(row[2:])
            stations.setdefault(row[0], []).append(run if row[1] else self._bounded(run))
        return list(map(iter, stations.values()))

    def _bounded(self, run: Run) -> Run:
        """A run whose clock was wrong is given the time of the one before it: the earliest that it can have had."""
        place = self._db.execute("SELECT station, sequence FROM records WHERE number = ?", (run.number,)).fetchone()
        near = "SELECT started_utc, day {} LIMIT 2"
        sides = (side.format(station="?", sequence="? AND started_utc <= ?") for side in (_BEFORE, _AFTER))
        before, after = (self._rows(near.format(side), (*place, self._limit)).fetchall() for side in sides)
        if run.time > self._limit:
            time, day = next(iter(before + after), ("", ""))
            return run._replace(time=time, day=day)
        if place[0].startswith(_UNORDERED) or not before or (after and after[0] < before[0]):
            return run
        ahead = len(after) == 2 and run.time > max(after)[0]
        return run._replace(time=before[0][0], day=before[0][1]) if ahead or run.time < min(before)[0] else run


def outcome(db: sqlite3.Connection, unit: Unit, today: date) -> Outcome:
    """From the unit's latest run back to the one that decides. Each that is read is checked against its hash."""
    proof, otherwise, day_proven, time_proven = None, None, "", ""
    for number, day, time in reversed(unit.runs):
        if proof and not (day >= day_proven if proof.as_of else time > time_proven):
            continue
        row = _strictly_first(db, partial(_with_next_link, db, number))
        if (body := _vouched_for(db, row)) is None:
            return Outcome("edited", row["id"], day, row["origin"])
        evidence = "burst" if row["verdict"] == "PASS" else body.get("evidence")
        found = Outcome("proven", row["id"], min(day, str(today)), row["origin"], evidence, False, day != row["day"])
        if not evidence and (row["verdict"] == "FAIL" or row["write_begun"] or _SET_TO_TEST in row["body"]):
            return found._replace(what="failed" if row["verdict"] == "FAIL" else "unverified")
        if not evidence:
            otherwise = otherwise or found._replace(what="unproven")
        elif row["origin"] == "replayed" or not day:  # A replay's burst may be years old, so it renews nothing.
            if not otherwise or otherwise.what == "unproven":
                otherwise = found._replace(what="replay" if day else "undated")
        else:
            if (as_of := body.get("as_of")) and as_of < found.day:  # A tester's export that shows its own date.
                found = found._replace(day=as_of, as_of=True)
            if not proof or found.day >= proof.day:
                proof, day_proven, time_proven = found, found.day, time
            if not found.as_of and not row["station"].startswith(_UNORDERED):
                break
    decided = proof or otherwise
    assert decided
    return decided


def _with_next_link(db: sqlite3.Connection, number: int) -> Any:
    following = "SELECT previous_hash FROM records WHERE number = r.number + 1"
    return db.execute(f"SELECT *, ({following}) AS next_link FROM records r WHERE number = ?", (number,)).fetchone()


def _vouched_for(db: sqlite3.Connection, row: sqlite3.Row) -> dict[str, Any] | None:
    """An unedited record's JSON, perhaps without its bursts and checks: parsing those is most of the cost."""
    text = row["body"]
    with contextlib.suppress(ValueError, LookupError, TypeError, AttributeError, StopIteration):
        if chain.link(row["previous_hash"], text) == row["hash"] == row["next_link"]:
            bulk = text.index('"bursts":')
            rest = text.rindex('"write_begun":', bulk)
            body: dict[str, Any] = json.loads(text[:bulk] + text[rest:].partition('"findings":')[0].rstrip(", ") + "}")
            derived = tuple(chain.columns(body).values())  # In the table's order, after `number`.
            if row[1 : len(derived) + 1] == derived and "as_of" in body:
                return body
    return json.loads(text) if chain.is_vouched_for(db, row) else None


def details(db: sqlite3.Connection, unit: Unit) -> dict[str, Any]:
    """What was stated in the unit's last few runs, the latest prevailing."""
    stated: dict[str, Any] = {}
    for number, _, _ in unit.runs[-10:]:
        row = db.execute("SELECT * FROM records WHERE number = ?", (number,)).fetchone()
        if chain.is_unedited(row):
            stated |= {key: each for key, each in json.loads(row["body"])["details"].items() if each not in (None, "")}
    return stated
