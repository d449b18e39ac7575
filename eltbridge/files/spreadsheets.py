"""Rows of cells from CSV, XLSX or XLS. The content decides which it is, not the name."""

import csv
import io
import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from ..findings import Finding
from ..message.errors import InputError
from .prose import decode_prose
from .text import read_whole

MAX_FILE_BYTES, MAX_UNPACKED_BYTES, MAX_CELLS = 50_000_000, 400_000_000, 20_000_000
_SEPARATORS = ",;\t|"
_HEAD_LINES = 50
_FILLED_CELL = re.compile(rb'[<:]c [^>]{0,200}?\br="([A-Z]{1,3})(\d{1,9})"[^>]{0,200}(?<!/)>')

Row = Sequence[object]
Sheet = tuple[str, Iterator[tuple[int, Row]]]


def read_sheets(path: Path, headings_in: Callable[[Row], int], encoding: str | None = None) -> Iterator[Sheet]:
    """Each sheet's name and numbered rows. `headings_in` scores a row, and so shows a CSV file's separator."""
    raw = read_whole(path, MAX_FILE_BYTES)
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        yield from _workbook(raw, path)
    else:
        yield "", _csv(decode_prose(raw, path, encoding, "name_encoding"), path, headings_in)


def _csv(text: str, path: Path, headings_in: Callable[[Row], int]) -> Iterator[tuple[int, Row]]:
    head = [line[:10_000] for line in text[:200_000].split("\n")[:_HEAD_LINES]]
    separator = max(_SEPARATORS, key=lambda each: max(headings_in(line.split(each)) for line in head))
    lines = (line[0] for line in re.finditer(r"[^\n]*\n|[^\n]+", text))
    width = max(1, max(head, key=lambda line: headings_in(line.split(separator))).count(separator))
    reader, first_line = csv.reader(lines, delimiter=separator, skipinitialspace=True), 1
    try:
        for number, row in enumerate(reader, 1):
            # A stray quotation mark swallows the rows after it, and nothing else would show that.
            if reader.line_num > first_line and any("\n" in cell and cell.count(separator) >= width for cell in row):
                raise csv.Error(Finding("sheet.open_quote"))
            first_line = reader.line_num + 1
            yield number, row
    except csv.Error as error:
        raise InputError(Finding("sheet.bad_line", "mend_line", path=path, line=first_line, error=error)) from error


def _workbook(raw: bytes, path: Path) -> Iterator[Sheet]:
    from python_calamine import CalamineWorkbook

    try:
        if raw.startswith(b"PK"):
            _require_modest(raw, path)
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        sheets = [(name, book.get_sheet_by_name(name)) for name in book.sheet_names]
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # A panic in the Rust reader is no Exception.
        raise InputError(Finding("sheet.unreadable", "save_sheet_again", path=path, error=error)) from error
    for name, sheet in sheets:
        if sheet.start:
            yield name if len(sheets) > 1 else "", enumerate(sheet.iter_rows(), 1)


def _require_modest(raw: bytes, path: Path) -> None:
    """The reader holds every cell up to the farthest filled one, so one stray value could take all memory."""
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(Finding("sheet.unpacks", "keep_only_list", path=path, limit=MAX_UNPACKED_BYTES))
        cells = 0
        for member in (member for member in archive.infolist() if "worksheets/" in member.filename):
            columns, rows, tail = {b"A"}, 0, b""
            with archive.open(member) as stream:
                while chunk := stream.read(1 << 20):
                    found = _FILLED_CELL.findall(tail + chunk)
                    columns.update(letters for letters, _ in found)
                    rows, tail = max(rows, max((int(row) for _, row in found), default=0)), chunk[-500:]
            cells += rows * max(sum(26**n * (c - 64) for n, c in enumerate(letters[::-1])) for letters in columns)
        if cells > MAX_CELLS:
            raise InputError(Finding("sheet.too_wide", "delete_stray_cells", path=path, limit=MAX_CELLS))
