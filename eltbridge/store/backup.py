"""Backs the records up to one file, and brings them back. A restore never costs a sound record."""

import contextlib
import shutil
import sqlite3
import tempfile
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from ..files.home import home
from ..files.text import open_binary
from ..files.writing import saving
from ..findings import Finding
from ..message.errors import InputError
from . import chain
from .database import DamagedStoreError, explained, transaction
from .records import FILE_NAME, Store, open_store


class Restored(NamedTuple):
    added: int
    set_aside: Path | None
    said: list[Finding]


def back_up(store: Store, path: Path, overwrite: bool) -> int:
    """Returns the number of records."""
    if path.resolve() == store.path.resolve():
        raise InputError(Finding("backup.is_the_store", "another_disk", path=path))
    with saving(path, overwrite) as draft, explained(path), contextlib.closing(sqlite3.connect(draft)) as copy:
        store.db.backup(copy)
        return int(copy.execute("SELECT count(*) FROM records").fetchone()[0])


def restore(path: Path) -> Restored:
    """Add the backup's records to the store. A damaged store is set aside, and its sound records are kept."""
    with tempfile.TemporaryDirectory() as scratch:
        # A copy, since opening may migrate it.
        with open_binary(path) as source, Path(scratch, FILE_NAME).open("wb") as copy:
            shutil.copyfileobj(source, copy)
        _require_sound(path, Path(scratch))
        set_aside = _set_aside_if_damaged()
        with open_store(create=True) as store, open_store(Path(scratch)) as backup:
            added = _merge(backup.db, store.db)
            if set_aside:
                with contextlib.suppress(DamagedStoreError), open_store(set_aside) as damaged:
                    _merge(damaged.db, store.db)
    moved = [Finding("restore.set_aside", path=set_aside)] if set_aside else []
    return Restored(added, set_aside, [*moved, Finding("restore.added", n=added)])


def repair() -> Restored:
    """Set a damaged store aside, and make a new one of its sound records."""
    if not (set_aside := _set_aside_if_damaged()):
        return Restored(0, None, [Finding("repair.needless")])
    with open_store(create=True) as store, open_store(set_aside) as damaged:
        kept = _merge(damaged.db, store.db)
    return Restored(0, set_aside, [Finding("restore.set_aside", path=set_aside), Finding("restore.rescued", n=kept)])


def backup_state() -> Finding | None:
    """A warning, if real records are not being backed up."""
    with open_store() as store:
        real = store.db.execute("SELECT 1 FROM records WHERE simulated = 0 LIMIT 1").fetchone()
    return Finding("backup.no_folder", "set_backup_folder") if real else None


def _first_fault(folder: Path) -> str | None:
    try:
        with open_store(folder) as store:
            return next(chain.faults(store.db), None)
    except DamagedStoreError:
        return Finding("backup.damaged")


def _require_sound(path: Path, folder: Path) -> None:
    if fault := _first_fault(folder) if (folder / FILE_NAME).stat().st_size else Finding("backup.empty"):
        raise InputError(Finding("backup.unsound", "choose_backup", path=path, problem=fault))


def _set_aside_if_damaged() -> Path | None:
    if not _first_fault(home()):
        return None
    folder = Path(tempfile.mkdtemp(prefix=f"damaged-{datetime.now(UTC):%Y%m%d}-", dir=home()))
    for path in home().glob(f"{FILE_NAME}*"):
        path.rename(folder / path.name)
    return folder


def _merge(source: sqlite3.Connection, target: sqlite3.Connection) -> int:
    added = 0
    with transaction(target):
        for row in chain.rows_up_to(source, 2**63 - 1):
            known = target.execute("SELECT 1 FROM records WHERE id = ?", (row["id"],)).fetchone()
            if not known and chain.is_vouched_for(source, row):
                chain.append(target, row["body"])
                added += 1
        pictures = source.execute("SELECT sha256, content FROM pictures")
        target.executemany("INSERT OR IGNORE INTO pictures VALUES (?, ?)", map(tuple, pictures))
    return added
