"""Fills, reads and damages stores directly, which is much quicker than whole jobs."""

import contextlib
import functools
import json
from dataclasses import replace

from eltbridge.bench.record import Picture, Stop
from eltbridge.files.home import home
from eltbridge.store import chain
from eltbridge.store.journal import open_journal
from eltbridge.store.records import FILE_NAME, open_store
from support import BY_MARK, LONG_BURST, run

PAGE, KEY = 4096, " ".join(["0123ABCD"] * 8)


@functools.cache
def _failed():
    return run(BY_MARK, f"hex:{LONG_BURST}")


@contextlib.contextmanager
def at_work(number, photo=b"", **changes):
    """A run that has written its journal. Call what it gives to finish it, as a FAIL; or else it was killed."""
    pictures = {chain.digest(photo): photo} if photo else {}
    photos = tuple(Picture("a.jpg", sha256) for sha256 in pictures)
    record = replace(_failed(), id=f"20260101-000000-{number:06x}", photos=photos, **changes)
    unproven = tuple(check for check in record.checks if check.id == "proof")
    with open_store(create=True) as store, open_journal(store, record.id, pictures) as journal:
        journal.keep(replace(record, stop=Stop("unfinished", "It did not end."), checks=unproven))
        yield lambda: journal.finish(record, KEY) or record.id


def finished(number, photo=b"", **changes):
    with at_work(number, photo, **changes) as finish:
        return finish()


def enter(number, attachment):
    body = json.dumps({"kind": "trial", "number": number, "attachments": [chain.digest(attachment)]})
    with open_store(create=True) as store:
        store.db.execute("INSERT OR IGNORE INTO pictures VALUES (?, ?)", (chain.digest(attachment), attachment))
        store.db.execute("INSERT INTO entries VALUES (?, '4XTRY', ?)", (chain.digest(body.encode()), body))


def contents():
    """Of a store that must be sound: each run's verdict, place and body, and the keys of all else."""
    with open_store() as store:
        assert list(chain.faults(store.db)) == []
        runs = store.db.execute("SELECT id, verdict, station, sequence, body FROM records").fetchall()
        others = chain.keys(store.db, "SELECT sha256 FROM pictures UNION SELECT id FROM entries")
    return {name: tuple(rest) for name, *rest in runs}, others


def page_count(path=None):
    return (path or home() / FILE_NAME).stat().st_size // PAGE


def lose_page(index, path=None, filling=bytes(PAGE)):
    with (path or home() / FILE_NAME).open("r+b") as file:
        file.seek(index * PAGE)
        file.write(filling)
