"""Finds stored Records."""

import contextlib
import json
import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

from ..bench.history import Sighting
from ..bench.record import Record
from ..files.home import home
from ..message.decoder import decode
from ..message.errors import InputError
from ..message.hextext import comparable, quoted
from . import chain
from .database import DamagedStoreError, StoreError, connect, explained
from .orphans import adopt_orphans

FILE_NAME = "records.sqlite3"
_SUMMARY = (
    "id", "day", "verdict", "simulated", "origin", "action", "expected_id", "previous_id", "carried_id", "aircraft",
    "elt_serial", "replaced_serial",
)  # fmt: skip
_ID_COLUMNS = ("expected_id", "previous_id", "carried_id")
_BATCH = 500


@dataclass(frozen=True)
class Query:
    """`text` is whatever someone remembers: the start of a mark, an ID, a serial number or a record's id."""

    mark: str | None = None
    hex_id: str | None = None
    serial: str | None = None
    verdict: str | None = None
    since: date | None = None
    until: date | None = None
    simulated: bool | None = None
    text: str | None = None

    def sql(self) -> tuple[str, list[str]]:
        """The condition, with every value bound as a parameter."""
        tests: list[tuple[str, list[str]]] = []
        for column, value in (("mark_key", self.mark), ("serial_key", self.serial)):
            if value is not None:
                tests.append((f"{column} = ?", [comparable(value)]))
        if self.hex_id is not None:
            tests.append((" OR ".join(f"{column} = ?" for column in _ID_COLUMNS), [decode(self.hex_id).hex_id] * 3))
        if self.verdict:
            tests.append(("+verdict = ?" if tests else "verdict = ?", [self.verdict.upper()]))
        if self.since or self.until:
            tests.append(("day BETWEEN ? AND ?", [str(self.since or date.min), str(self.until or date.max)]))
        if self.text:
            starts = dict.fromkeys(("mark_key", "serial_key", *_ID_COLUMNS), comparable(self.text) or "?")
            starts["id"] = self.text.strip().encode(errors="replace").decode()
            ends = [end for start in starts.values() for end in (start, start + "\U0010ffff")]
            tests.append((" OR ".join(f"{column} BETWEEN ? AND ?" for column in starts), ends))
        return " AND ".join(f"({test})" for test, _ in tests) or "1", [v for _, values in tests for v in values]


class Store:
    def __init__(self, db: sqlite3.Connection, path: Path) -> None:
        self.db, self.path = db, path

    def search(self, query: Query, limit: int | None = None) -> Iterator[dict[str, Any]]:
        """A summary of each match: real runs and then simulated ones, each newest first and at most `limit`."""
        condition, values = query.sql()
        # The plus keeps SQLite off the time index where another one finds the few matches directly.
        narrow = "+" if query.mark or query.serial or query.hex_id or query.text or query.since or query.until else ""
        for simulated in (False, True) if query.simulated is None else (query.simulated,):
            found = self.db.execute(
                f"SELECT number FROM records WHERE {condition} AND {narrow}simulated = ? "
                "ORDER BY started_utc DESC, number DESC LIMIT ?",
                [*values, simulated, -1 if limit is None else limit],
            )
            numbers = [number for (number,) in found]
            for start in range(0, len(numbers), _BATCH):  # No lock is held while the caller works.
                batch = numbers[start : start + _BATCH]
                rows = self.db.execute(
                    f"SELECT {', '.join(_SUMMARY)} FROM records WHERE number IN ({', '.join('?' * len(batch))}) "
                    "ORDER BY started_utc DESC, number DESC",
                    batch,
                ).fetchall()
                yield from ({**row, "simulated": simulated} for row in rows)

    def stored(self, record_id: str) -> dict[str, Any] | None:
        """The Record's JSON as it was stored. An edited one is never handed out, to be shown or signed again."""
        row = self.db.execute("SELECT * FROM records WHERE id = ?", (record_id,)).fetchone()
        if row is None:
            return None
        vouched = self.db.execute(
            "SELECT previous_hash FROM records WHERE number = :n + 1 UNION ALL SELECT hash FROM head WHERE number = :n",
            {"n": row["number"]},
        ).fetchall()
        if not chain.is_unedited(row) or any(each != row["hash"] for (each,) in vouched):
            raise DamagedStoreError(
                f"Record {record_id} was edited after it was stored. Run `eltbridge records check`."
            )
        body: dict[str, Any] = json.loads(row["body"])
        return body

    def get(self, wanted: str) -> Record:
        """By its id, its last six digits, or "last"."""
        wanted = wanted.strip().lower().encode(errors="replace").decode()
        if wanted == "last":
            found = self.db.execute("SELECT id FROM records ORDER BY number DESC LIMIT 1").fetchall()
        elif len(wanted) == 6:
            found = self.db.execute("SELECT id FROM records WHERE substr(id, -6) = ? LIMIT 2", (wanted,)).fetchall()
        else:
            found = [(wanted,)]
        if len(found) != 1 or (body := self.stored(found[0][0])) is None:
            raise InputError(f"{quoted(wanted)} does not name one record. `eltbridge records list` shows their ids.")
        return Record.from_dict(body)

    def pictures(self, record: Record) -> dict[str, bytes]:
        found = {}
        for sha256 in chain.pictures_of(record.to_dict()):
            if (content := chain.picture(self.db, sha256)) is None:
                raise DamagedStoreError(f"A picture of record {record.id} was edited or removed. Restore a backup.")
            found[sha256] = content
        return found

    def sightings(self, hex_id: str, mark: str) -> list[Sighting]:
        """Where real runs last saw this ID, and this aircraft's units; newest first."""
        rows = self.db.execute(
            """SELECT id, carried_id, aircraft, elt_serial, kind, mark_key, serial_key FROM records
               WHERE (carried_id = ? OR mark_key = ?) AND +simulated = 0 AND +carried_id != ''
               ORDER BY started_utc DESC, number DESC""",
            (hex_id, comparable(mark) or None),
        ).fetchall()
        latest: dict[tuple[str, ...], sqlite3.Row] = {}
        for row in rows:
            unit = (row["serial_key"],) if row["serial_key"] else (row["mark_key"], row["carried_id"])
            latest.setdefault(unit, row)
        return [Sighting(*tuple(row)[:5]) for row in latest.values() if not self._superseded(row)]

    def _superseded(self, row: sqlite3.Row) -> bool:
        """Whether a later run recoded this unit, or declared it replaced."""
        if not row["serial_key"]:
            return False
        later = self.db.execute(
            """SELECT 1 FROM records
               WHERE (serial_key = :serial_key AND +carried_id NOT IN ('', :carried_id)
                      OR carried_id = :carried_id AND retired_key = :serial_key)
                 AND +simulated = 0 AND +number > (SELECT number FROM records WHERE id = :id)""",
            dict(row),
        )
        return bool(later.fetchall())


@contextlib.contextmanager
def open_store(folder: Path | None = None, create: bool = False) -> Iterator[Store]:
    """Reading never makes a store, and works on a read-only disk."""
    path = (folder or home()) / FILE_NAME
    with explained(path):
        if create:
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with contextlib.closing(connect(path if create or path.exists() else None)) as db:
            with contextlib.suppress(StoreError), explained(path):
                adopt_orphans(db, path.parent)
            yield Store(db, path)
