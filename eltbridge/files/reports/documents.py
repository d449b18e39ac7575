"""A report in any of its formats, as text and then as entries."""

import io
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ...findings import Finding, phrase
from ...message.errors import InputError
from ..text import read_lines, read_whole
from .entries import Entry, Finder
from .html import is_html, text_of_html
from .labels import Labels
from .layout import entries_of_text
from .pdf import is_pdf, text_of_pdf
from .trees import entries_of_tree, tree_of

MAX_REPORT_BYTES, MAX_LINES = 20_000_000, 200_000
_LINE_END = re.compile(r"\r\n|[\r\n\f\v\x85\u2028\u2029]")


@contextmanager
def naming(source: object) -> Iterator[None]:
    """The readers say what is wrong with "it"."""
    try:
        yield
    except InputError as error:
        raise InputError(Finding("document.fault", path=source, problem=error)) from error


def report_text(path: Path, name: object) -> str:
    content = read_whole(path, MAX_REPORT_BYTES)
    if not is_pdf(content):
        return "\n".join(read_lines(io.BytesIO(content), name, MAX_REPORT_BYTES))
    with naming(name):
        return text_of_pdf(content)


def lines_of(text: str) -> list[str]:
    if len(text) > MAX_REPORT_BYTES:
        raise InputError(Finding("document.too_long", "one_report", limit=MAX_REPORT_BYTES))
    text = text.removeprefix("\ufeff")
    lines = _LINE_END.split(text_of_html(text) if is_html(text) else text, MAX_LINES)
    if len(lines) > MAX_LINES:
        raise InputError(Finding("document.many_lines", "one_report", limit=MAX_LINES))
    return lines


def entries_of(lines: list[str], labels: Labels, find: Finder) -> tuple[Iterable[Entry], str]:
    """The entries, and what their `line` counts."""
    if (tree := tree_of("\n".join(lines))) is not None:
        return entries_of_tree(tree, labels, find), phrase("record")
    return entries_of_text(lines, labels, find), phrase("line")
