"""Lines of text from a file in whatever encoding it was saved, read as a stream."""

import codecs
import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, cast

from ..findings import Finding
from ..message.errors import InputError

MAX_LINE_CHARACTERS = 65_536
_SNIFF_BYTES = 512
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_NOT_TEXT = {
    b"%PDF": "format.pdf",
    b"PK\x03\x04": "format.zip",
    b"\xd0\xcf\x11\xe0": "format.old_office",
    b"\x89PNG": "format.picture",
    b"\xff\xd8\xff": "format.picture",
    b"\x1f\x8b": "format.compressed",
}


@contextmanager
def reading(path: object) -> Iterator[None]:
    """The system's faults within become advice about this file."""
    try:
        yield
    except OSError as error:
        raise InputError(Finding("file.unreadable", "check_permissions", path=path, error=error)) from error


@contextmanager
def open_binary(path: str | Path) -> Iterator[BinaryIO]:
    """The file, or standard input for "-"."""
    if path == "-":
        yield sys.stdin.buffer
        return
    with reading(path):
        try:
            stream = Path(path).open("rb")  # noqa: SIM115
        except ValueError as error:
            raise InputError(Finding("file.not_a_name", path=path)) from error
    with stream:
        yield stream


def read_whole(path: str | Path, limit: int) -> bytes:
    with reading(path), open_binary(path) as stream:
        content = stream.read(limit + 1)
    if len(content) > limit:
        raise InputError(Finding("file.too_large", "is_it_the_file", path=path, limit=limit))
    return content


def sha256_of(path: Path) -> str:
    import hashlib

    with reading(path), path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or that the zero bytes of UTF-16 give away."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        zeros, others = head[start::2].count(0), head[1 - start :: 2].count(0)
        if zeros > len(head) / 8 and not others:
            return encoding
    return None


def refuse_binary(head: bytes, name: object) -> None:
    kind = next((kind for magic, kind in _NOT_TEXT.items() if head.startswith(magic)), None)
    if kind or (b"\0" in head and not marked_encoding(head)):
        raise InputError(Finding("file.not_text", "save_as_text", path=name, kind=Finding(kind or "format.binary")))


def read_lines(stream: BinaryIO, name: object, longest: int = MAX_LINE_CHARACTERS) -> Iterator[str]:
    """Lines without their ends. For text whose meaning lies in its ASCII part, such as hex."""
    buffered = stream if isinstance(stream, io.BufferedReader) else io.BufferedReader(cast(io.RawIOBase, stream))
    with reading(name):
        head = buffered.peek(_SNIFF_BYTES)[:_SNIFF_BYTES]
        refuse_binary(head, name)
        encoding = marked_encoding(head)
        text = io.TextIOWrapper(buffered, encoding or "utf-8", errors="replace" if encoding else "surrogateescape")
        try:
            while line := text.readline(longest + 1):
                if len(line) > longest:
                    raise InputError(Finding("file.long_line", "is_it_text", path=name, limit=longest))
                yield (line if line.isascii() else _legacy(line)).rstrip("\n\x1a")
        finally:
            if not text.closed:
                text.detach()


def _legacy(line: str) -> str:
    """Where a line is not UTF-8, Windows-1255 at least places its spaces, dashes and direction marks."""
    raw = line.encode("utf-8", "surrogateescape")
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("cp1255", "replace")
