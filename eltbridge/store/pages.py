"""Reads rows straight from the pages of an SQLite file, as sqlite.org/fileformat2.html lays them out.

SQL reaches a row only from the root of its tree, so one lost page can hide every row. Python's sqlite3 lacks the
recovery extension.
"""

import contextlib
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

_SIZE, _FILE_HEADER = 4096, 100
_TABLE_LEAF, _INDEX_LEAF, _INDEX_BRANCH = 13, 10, 2
_WIDTHS = (0, 1, 2, 3, 4, 6, 8, 8, 0, 0, 0, 0)


def cells(path: Path) -> Iterator[tuple[int | None, list[Any]]]:
    """Each row's rowid and values, and each key of an index with None. Any may be stale, damaged or cut short."""
    with path.open("rb", buffering=0) as file:
        stated = int.from_bytes(_read(file, 1, _SIZE)[16:18])
        size = stated if stated >= 512 and stated.bit_count() == 1 else _SIZE
        length = path.stat().st_size
        for number in range(1, -(-length // size) + 1):
            page, start = _read(file, number, size), _FILE_HEADER if number == 1 else 0
            if (kind := page[start]) not in (_TABLE_LEAF, _INDEX_LEAF, _INDEX_BRANCH):
                continue
            first = start + (12 if kind == _INDEX_BRANCH else 8)
            count = min(int.from_bytes(page[start + 3 : start + 5]), (size - first) // 2)
            for at in struct.unpack_from(f">{count}H", page, first):
                with contextlib.suppress(IndexError):
                    yield _cell(file, page, kind, at, length)


def _read(file: BinaryIO, number: int, size: int) -> bytes:
    try:
        file.seek((number - 1) * size)
        return file.read(size).ljust(size, b"\0")
    except OSError:  # A bad sector.
        return bytes(size)


def _cell(file: BinaryIO, page: bytes, kind: int, at: int, most: int) -> tuple[int | None, list[Any]]:
    length, at = _varint(page, at + 4 if kind == _INDEX_BRANCH else at)
    if kind != _TABLE_LEAF:  # The keys that matter are too short to overflow.
        return None, _values(page[at : at + length])
    (rowid, at), size, local = _varint(page, at), len(page), length
    if length > size - 35:
        least = (size - 12) * 32 // 255 - 23
        local = least + (length - least) % (size - 4)
        local = local if local <= size - 35 else least
    payload, following = bytearray(page[at : at + local]), int.from_bytes(page[at + local : at + local + 4])
    while following and len(payload) < length <= most:
        more = _read(file, following, size)
        payload += more[4:]
        following = int.from_bytes(more[:4])
    return rowid, _values(bytes(payload[:length]))


def _varint(data: bytes, at: int) -> tuple[int, int]:
    value = 0
    for end in range(at, at + 8):
        value = value << 7 | data[end] & 0x7F
        if data[end] < 0x80:
            return value, end + 1
    raise IndexError  # No store holds so large a length or rowid.


def _values(payload: bytes) -> list[Any]:
    (start, at), values = _varint(payload, 0), list[Any]()
    header = payload[:start]
    while at < len(header):
        kind, at = _varint(header, at)
        width = _WIDTHS[kind] if kind < 12 else (kind - 12) // 2
        raw, start = payload[start : start + width], start + width
        if kind >= 12:
            values.append(raw.decode(errors="replace") if kind % 2 else raw)
        else:
            values.append(int.from_bytes(raw, signed=True) if 0 < kind < 7 else {8: 0, 9: 1}.get(kind))
    return values
