"""The hash chain over stored records, and the columns that are derived from each."""

import hashlib
import json
import sqlite3
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from typing import Any

from ..findings import Finding
from ..message.hextext import comparable

_BATCH = 500


def link(previous_hash: str, body: str) -> str:
    return hashlib.sha256(f"{previous_hash}\n{body}".encode()).hexdigest()


def columns(record: Mapping[str, Any]) -> dict[str, Any]:
    """What lists and searches read, from the Record's JSON."""
    started, details = datetime.fromisoformat(record["started_at"]), record["details"]
    return {
        "id": record["id"],
        "started_utc": started.astimezone(UTC).isoformat(),
        "day": started.date().isoformat(),
        "verdict": record["verdict"],
        "simulated": record["simulated"],
        "origin": next(device["origin"] for device in record["devices"] if device["role"] == "tester"),
        "action": record["action"],
        "write_begun": record["write_begun"],
        "expected_id": record["expected_id"],
        "previous_id": record["previous_id"],
        "carried_id": record["received_id"] or record["readback_id"],
        "aircraft": details["aircraft"],
        "mark_key": comparable(details["aircraft"]),
        "elt_serial": details["elt_serial"],
        "serial_key": comparable(details["elt_serial"]),
        "elt_model": details["elt_model"],
        "kind": details["kind"],
        "replaced_serial": record["replaced_serial"],
        "retired_key": comparable(details["replaces"]),
    }


def append(db: sqlite3.Connection, body: str, place: tuple[str, int] | None = None) -> None:
    """Call inside a transaction. `place` is the station and sequence of a record that comes from another store."""
    number, previous_hash = db.execute("SELECT coalesce(max(number), 0), coalesce(hash, '') FROM head").fetchone()
    row = columns(json.loads(body))
    row |= {"number": number + 1, "previous_hash": previous_hash, "hash": link(previous_hash, body), "body": body}
    row["station"], row["sequence"] = place or (db.execute("SELECT id FROM station").fetchone()[0], number + 1)
    db.execute(f"INSERT INTO records ({', '.join(row)}) VALUES ({', '.join('?' * len(row))})", [*row.values()])
    db.execute("UPDATE head SET number = ?, hash = ?", (row["number"], row["hash"]))


def is_unedited(row: sqlite3.Row) -> bool:
    try:
        derived = columns(json.loads(row["body"]))
    except (ValueError, LookupError, TypeError, AttributeError, StopIteration):
        return False
    return link(row["previous_hash"], row["body"]) == row["hash"] and all(row[k] == v for k, v in derived.items())


def is_vouched_for(db: sqlite3.Connection, row: sqlite3.Row) -> bool:
    """Unedited, and with the hash that the next link expects."""
    expected = db.execute(
        "SELECT previous_hash FROM records WHERE number = :n + 1 UNION ALL SELECT hash FROM head WHERE number = :n",
        {"n": row["number"]},
    ).fetchall()
    return is_unedited(row) and all(each == row["hash"] for (each,) in expected)


def rows_up_to(db: sqlite3.Connection, last: int) -> Iterator[sqlite3.Row]:
    """In batches, so that a long read never keeps a run from saving."""
    query, number = "SELECT * FROM records WHERE number > ? AND number <= ? ORDER BY number LIMIT ?", -(2**63)
    while batch := db.execute(query, (number, last, _BATCH)).fetchall():
        yield from batch
        number = batch[-1]["number"]


def faults(db: sqlite3.Connection) -> Iterator[str]:
    """Each sign that a record was edited, removed or slipped in."""
    head = db.execute("SELECT (SELECT max(number) FROM records), max(number), hash FROM head").fetchone()
    number, hashed, before, pictures = 0, "", Finding("chain.start"), dict[str, str]()
    for row in rows_up_to(db, head[0] or 0):
        if row["number"] > number + 1:
            yield Finding("chain.removed", n=row["number"] - number - 1, before=before, record=row["id"])
        elif row["previous_hash"] != hashed:
            yield Finding("chain.broken", before=before, record=row["id"])
        if is_unedited(row):
            pictures |= dict.fromkeys(pictures_of(json.loads(row["body"])), row["id"])
        else:
            yield Finding("chain.edited", record=row["id"])
        number, hashed, before = row["number"], row["hash"], row["id"]
    if (number, hashed) != (head[1], head[2]):
        yield Finding("chain.short", count=head[1], before=before)
    for sha256, record_id in pictures.items():
        if picture(db, sha256) is None:
            yield Finding("chain.picture", record=record_id)


def pictures_of(record: Mapping[str, Any]) -> list[str]:
    return [each for each in (record["shop"]["logo_sha256"], *(p["sha256"] for p in record["photos"])) if each]


def picture(db: sqlite3.Connection, sha256: str) -> bytes | None:
    row = db.execute("SELECT CAST(content AS BLOB) FROM pictures WHERE sha256 = ?", (sha256,)).fetchone()
    return row[0] if row and hashlib.sha256(row[0]).hexdigest() == sha256 else None
