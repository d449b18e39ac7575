"""Opens the SQLite file of records, and brings it up to the current format."""

import contextlib
import sqlite3
from collections.abc import Iterator
from operator import methodcaller
from pathlib import Path

from ..findings import Finding
from ..message.errors import EltbridgeError
from . import history

APPLICATION_ID = 0x454C5442  # "ELTB"
_BUSY_WAIT_S = 30
_UNWRITABLE = ("SQLITE_READONLY", "SQLITE_CANTOPEN", "SQLITE_FULL")
JOURNALS = """records WHERE instr(body, '"unfinished"')"""  # Every journal among the records, and perhaps more.

# Step n takes a store from format n to n + 1. A released step is never edited: add another.
MIGRATIONS: list[tuple[str, ...]] = [
    (
        """CREATE TABLE records (
            number INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, started_utc TEXT NOT NULL, day TEXT NOT NULL,
            verdict TEXT NOT NULL, simulated INTEGER NOT NULL, origin TEXT NOT NULL, action TEXT NOT NULL,
            write_begun INTEGER NOT NULL,
            expected_id TEXT NOT NULL, previous_id TEXT, carried_id TEXT,
            aircraft TEXT NOT NULL, mark_key TEXT NOT NULL, elt_serial TEXT NOT NULL, serial_key TEXT NOT NULL,
            elt_model TEXT NOT NULL, kind TEXT, replaced_serial TEXT NOT NULL, retired_key TEXT NOT NULL,
            previous_hash TEXT NOT NULL, hash TEXT NOT NULL, body TEXT NOT NULL)""",
        *(
            f"CREATE INDEX by_{column} ON records ({column}, simulated, started_utc)"
            for column in ("expected_id", "previous_id", "carried_id", "mark_key", "serial_key", "verdict", "day")
        ),
        "CREATE INDEX by_time ON records (simulated, started_utc, number, day)",
        # Where the chain ends, so that removing the newest records shows too.
        "CREATE TABLE head (number INTEGER NOT NULL, hash TEXT NOT NULL)",
        "INSERT INTO head VALUES (0, '')",
        "CREATE TABLE running (id TEXT PRIMARY KEY, body TEXT NOT NULL)",
        "CREATE TABLE untold (id TEXT PRIMARY KEY)",
        "CREATE TABLE pictures (sha256 TEXT PRIMARY KEY, content BLOB NOT NULL)",
    ),
    (
        # A run's place among those of the station that made it, which no clock and no merge can change.
        "ALTER TABLE records ADD COLUMN station TEXT NOT NULL DEFAULT ''",
        "ALTER TABLE records ADD COLUMN sequence INTEGER NOT NULL DEFAULT 0",
        "UPDATE records SET sequence = number, station = 'format 1 ' || (SELECT hash FROM records ORDER BY number)",
        "CREATE INDEX by_station ON records (station, sequence)",
        "ALTER TABLE running ADD COLUMN station TEXT NOT NULL DEFAULT ''",
        "ALTER TABLE running ADD COLUMN sequence INTEGER NOT NULL DEFAULT 0",
        # `home` tells a store from a copy of its file. `sequence` is the last that was given out.
        "CREATE TABLE station (id TEXT NOT NULL, home TEXT NOT NULL, sequence INTEGER NOT NULL)",
        "INSERT INTO station SELECT lower(hex(randomblob(8))), '', coalesce(max(number), 0) FROM head",
        # A journal that gave way to its finished record stays in the chain, so that no later hash changes.
        # A column that is added to `records` must be added here too.
        "CREATE TABLE superseded AS SELECT * FROM records WHERE 0",
        "CREATE UNIQUE INDEX superseded_by_number ON superseded (number)",
        """CREATE INDEX journals ON records (id) WHERE instr(body, '"unfinished"')""",
        # The keys that signed real runs; the pictures that no copy held after a loss; and a backup's settings.
        "CREATE TABLE signers (fingerprint TEXT PRIMARY KEY)",
        "CREATE TABLE lost (sha256 TEXT PRIMARY KEY)",
        "CREATE TABLE kept (name TEXT PRIMARY KEY, content BLOB NOT NULL)",
        # What people entered about aircraft. Rows are only ever added, so two stores merge by their union.
        "CREATE TABLE entries (id TEXT PRIMARY KEY, mark_key TEXT NOT NULL, body TEXT NOT NULL)",
        "CREATE INDEX entries_by_mark ON entries (mark_key)",
        # A real run's signed printout, as it was saved. Like a confirmation of registration, it is among the pictures.
        "CREATE TABLE originals (record_id TEXT PRIMARY KEY, sha256 TEXT NOT NULL)",
        *history.SCHEMA,
    ),
]


class StoreError(EltbridgeError):
    """The records cannot be read or written."""


class DamagedStoreError(StoreError):
    pass


@contextlib.contextmanager
def explained(path: Path) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:  # The reader of a list has seen enough; the store is well.
        raise
    except (sqlite3.Error, OSError, UnicodeDecodeError) as error:  # SQLite's message may quote a garbled schema.
        name = "SQLITE_CORRUPT" if isinstance(error, UnicodeDecodeError) else getattr(error, "sqlite_errorname", "")
        if name.startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB", "SQLITE_ERROR", "SQLITE_CONSTRAINT")):
            raise DamagedStoreError(Finding("store.damaged", "repair_store", path=path, error=error)) from error
        remedy = "close_store_holder" if name.startswith("SQLITE_BUSY") else "check_store_disk"
        raise StoreError(Finding("store.unusable", remedy, path=path, error=error)) from error


def connect(path: Path | None) -> sqlite3.Connection:
    """With no path, an empty store that lasts until it is closed."""
    with contextlib.ExitStack() as on_failure:
        db = on_failure.enter_context(contextlib.closing(_connection(path)))
        # Not WAL, which cannot be read on a read-only disk nor shared over a network.
        db.execute("PRAGMA synchronous = EXTRA")
        if (version := _format(db, path)) < len(MIGRATIONS):
            try:
                _migrate(db, path)
            except sqlite3.OperationalError as error:
                if not (version and error.sqlite_errorname.startswith(_UNWRITABLE)):
                    raise
                return _migrated_copy(db, path)
        on_failure.pop_all()
    return db


def _connection(path: Path | None) -> sqlite3.Connection:
    db = sqlite3.connect(path or "", timeout=_BUSY_WAIT_S, isolation_level=None)
    db.row_factory = sqlite3.Row
    db.text_factory = methodcaller("decode", "utf-8", "replace")
    return db


def _migrated_copy(db: sqlite3.Connection, path: Path | None) -> sqlite3.Connection:
    """Of a store on a read-only or full disk. It refuses writes, which would be lost with it."""
    db.backup(copy := _connection(None))
    _migrate(copy, path)
    copy.execute("PRAGMA query_only = ON")
    return copy


@contextlib.contextmanager
def transaction(db: sqlite3.Connection, writing: bool = True) -> Iterator[None]:
    """One that only reads sees one state of the store, and locks it once instead of at each query."""
    db.execute("BEGIN IMMEDIATE" if writing else "BEGIN")
    try:
        yield
        db.commit()
    except BaseException:
        db.rollback()
        raise


def _format(db: sqlite3.Connection, path: Path | None) -> int:
    version, owner, tables = db.execute(
        "SELECT *, (SELECT count(*) FROM sqlite_master) FROM pragma_user_version, pragma_application_id"
    ).fetchone()
    if tables and owner != APPLICATION_ID:
        raise DamagedStoreError(Finding("store.foreign", "check_store_name", path=path))
    if version > len(MIGRATIONS):
        raise StoreError(Finding("store.later_format", "update_to_open", path=path, version=version))
    return int(version)


def _migrate(db: sqlite3.Connection, path: Path | None) -> None:
    """In one transaction, so that a crash leaves the old format whole."""
    with transaction(db):
        for step in MIGRATIONS[_format(db, path) :]:  # Read again: another run may have got there first.
            for statement in step:
                db.execute(statement)
        db.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")
        db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
