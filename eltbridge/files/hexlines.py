"""Finds beacon codes in lines of text: lists, tester screens and exports, decoder logs.

Anything that looks like a code is passed on, even when it is malformed, so that it is refused
with a reason. Skipping it could hide the one burst that was wrong.
"""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ..message.decoder import decode
from ..message.errors import InputError
from ..message.hextext import quoted, visible
from ..message.message import Message

_FEWEST_DIGITS = 13
_CHECKSUM_DIGITS = 5
_HEX = "[0-9A-FOI]"
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")
_ONLY_HEX = re.compile(r"[0-9A-F]+", re.IGNORECASE)
_NOT_CODES = re.compile(
    r"https?://\S+|\b(?:ID|(?:DE)?CODED?)\b"
    r"|(?<![0-9A-Z:/.-])(?:\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{2,4})(?:T|(?![0-9A-Z/.-]))"
    r"|(?<![0-9A-SU-Z:])\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?![0-9A-Y:])"
    r"|^\s*(?:Found|Expected)\s*:[01]+\s*$"
    r"|\b(?:MD5|SHA-?\d+)\W+[0-9A-F]+",
    re.IGNORECASE,
)
_SPREADSHEET_NUMBER = re.compile(r"(?<![0-9A-Z])\d(?:[.,]\d+)?E\+0?[1-9]\d", re.IGNORECASE)
_RUN = re.compile(rf"(?<![0-9A-Z.])(?:0X)?{_HEX}+(?:(?: +|[-:])(?:0X)?{_HEX}+)*(?![0-9A-Z])", re.IGNORECASE)
_GROUP = re.compile(rf"(?:0X)?({_HEX}+)", re.IGNORECASE)
_WORD = re.compile(rf"[0-9A-Z]{{{_FEWEST_DIGITS},}}", re.IGNORECASE)
_NOT_HEARD = re.compile(r"\b(?:expected|assigned)\b[^,;\t]*[:=]", re.IGNORECASE)
_LABELLED = re.compile(r"\s*\"?[^\W\d][^:=]*[:=]")


class Found(NamedTuple):
    """A code on a line: decoded, or refused with `error`."""

    line_number: int
    text: str
    message: Message | None
    error: str = ""


def try_decode(text: str, line_number: int = 0) -> Found:
    try:
        return Found(line_number, text, decode(text))
    except InputError as error:
        return Found(line_number, text, None, str(error))


def find_codes(lines: Iterable[str]) -> Iterator[Found]:
    """The codes in a tester's text. Other lines are chatter, and so is a value labelled as expected."""
    for number, line in enumerate(lines, 1):
        if not _NOT_HEARD.search(line):
            yield from _codes_on(line, number)


def read_list(lines: Iterable[str]) -> Iterator[Found]:
    """The codes in a list. Past its heading, a line that is no code, comment or label is refused."""
    in_heading = True
    first_heading = None
    for number, line in enumerate(lines, 1):
        if found := _codes_on(line, number):
            in_heading = False
            yield from found
            continue
        words = visible(_COLOUR.sub("", line)).strip(" \t,;\"'`|-=*")
        if not words or words.startswith("#") or _LABELLED.match(words):
            continue
        if in_heading and not _ONLY_HEX.fullmatch(words):
            first_heading = first_heading or try_decode(words, number)
        else:
            yield try_decode(words, number)
    if in_heading and first_heading:
        yield first_heading._replace(error=f"No line holds a beacon code. {first_heading.error}")


def _codes_on(line: str, number: int) -> list[Found]:
    if len(line) >= _FEWEST_DIGITS and _ONLY_HEX.fullmatch(line):
        return [try_decode(line, number)]
    line = visible(_COLOUR.sub("", line))
    if line.lstrip().startswith("#"):
        return []
    if damaged := _SPREADSHEET_NUMBER.search(line):
        error = f"{quoted(damaged[0])} is a code that a spreadsheet turned into a number. Retype it as text."
        return [Found(number, damaged[0], None, error)]
    line = _NOT_CODES.sub("|", line)
    texts = [text for run in _RUN.findall(line) for text in _codes_in_run(run, whole_line=run == line.strip())]
    texts += [word for word in _WORD.findall(line) if _is_mistyped_code(word)]
    return [try_decode(text, number) for text in texts]


def _codes_in_run(run: str, whole_line: bool) -> list[str]:
    """Split groups of digits into codes: whole ones side by side, or one code written in groups."""
    groups = _GROUP.findall(run)
    digits = "".join(groups)
    if len(digits) < _FEWEST_DIGITS or not any(character.isdigit() for character in digits):
        return []
    whole = [group for group in groups if len(group) >= _FEWEST_DIGITS]
    if whole and len(groups) > 1:
        # Digits after a code may be the rest of it, unless they are as few as a label checksum.
        after = groups[groups.index(whole[0]) :]
        stray = sum(len(group) for group in after if len(group) < _FEWEST_DIGITS)
        if stray > _CHECKSUM_DIGITS or (len(whole) < len(groups) and try_decode(run).message):
            return [run]
    if whole:
        # A timestamp or serial number is all decimal and of no code's length.
        alone = whole_line and len(groups) == 1
        return [code for code in whole if alone or not code.isdecimal() or try_decode(code).message]
    if whole_line or not digits.isdecimal() or (len(groups) == 3 and try_decode(run).message):
        return [run]
    return []


def _is_mistyped_code(word: str) -> bool:
    strangers = re.sub(rf"^0X|{_HEX}", "", word, flags=re.IGNORECASE)
    return 0 < len(strangers) <= 2 and sum(character.isdigit() for character in word) >= 3
