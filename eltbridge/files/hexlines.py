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
_LABEL_REACH = 80
_SPLIT = "looks like part of a message that is split over cells or lines. Put the whole message on one line."
_UNCLEAR = "may be the expected value that line {} speaks of, not a burst. Give only what the tester received."
_HEX = "[0-9A-FOI]"
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")
_ONLY_HEX = re.compile(r"[0-9A-F]+", re.IGNORECASE)
_NOT_CODES = re.compile(
    r"https?://\S+|\b(?:ID|(?:DE)?CODED?)\b"
    r"|(?<![0-9A-Z:/.-])(?:\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{2,4})(?:T|(?![0-9A-Z/.-]))"
    r"|(?<![0-9A-SU-Z:])\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?![0-9A-Y:])"
    r"|(?<![0-9A-Z.])\d{1,4}\.\d+(?![0-9A-Z])"
    r"|^\s*(?:Found|Expected)\s*:[01]+\s*$"
    r"|\b(?:MD5|SHA-?\d+)\W+[0-9A-F]+",
    re.IGNORECASE,
)
_SPREADSHEET_NUMBER = re.compile(r"(?<![0-9A-Z])\d(?:[.,]\d+)?E\+0?[1-9]\d", re.IGNORECASE)
_RUN = re.compile(rf"(?<![0-9A-Z])(?:0X)?{_HEX}+(?:(?: +|[-:])(?:0X)?{_HEX}+)*(?![0-9A-Z])", re.IGNORECASE)
_GROUP = re.compile(rf"(?:0X)?({_HEX}+)", re.IGNORECASE)
_WORD = re.compile(rf"[0-9A-Z]{{{_FEWEST_DIGITS},}}", re.IGNORECASE)
_BYTES_IN_CELLS = re.compile(r"\b(?:(?:0X)?[0-9A-F]{2}[\t,;] *){6,}(?:0X)?[0-9A-F]{2}\b", re.IGNORECASE)
_NOT_HEARD = re.compile(
    r"\b(?:expected|assigned|programmed|corrected|repaired)\b"
    r"(?:\W*(?:15|hex|beacon|message|msg|id|code|frame|burst)\b|\s*(?:[:=,;\t]|$))[^,;\t:=]*?[:=]?\s*$",
    re.IGNORECASE,
)
_LOOSE_SYNC = re.compile(r"\bFF\W?FE\W?[0-9A-F]{2}\W*$", re.IGNORECASE)
_LOOSE_END = re.compile(r"\W*(?:[0-9A-F] ?){8}\s*(?:[,;\"|]|$)", re.IGNORECASE)
_COMMENT = re.compile(r"#(?!\d)")
_LABELLED_FRAGMENT = re.compile(r"[:=]\s*(?=\d*[A-F])[0-9A-F]{7,}$", re.IGNORECASE)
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
    """The codes that a tester heard. Other lines are chatter, and so is a value labelled as expected."""
    previous_line, awaits_end, unclear_label = "", False, 0
    for number, line in enumerate(lines, 1):
        line = _tidied(line)
        if awaits_end and _LOOSE_END.match(line):
            yield _refused(number, line, _SPLIT)
        awaits_end = awaits_end and not line.strip()
        rest = line
        for found in _codes_on(line, number):
            before, _, rest = rest.partition(found.text)
            if _NOT_HEARD.search(before[-_LABEL_REACH:]):
                continue
            message = found.message
            cut = bool(message and (message.shortened or ("stops_at_112" in message.values and len(message.hex) <= 28)))
            lacks_sync = message and len(message.hex) in (22, 30)
            if (cut and _LOOSE_END.match(rest)) or (lacks_sync and _LOOSE_SYNC.search(before.strip() or previous_line)):
                found = _refused(number, found.text, _SPLIT)
            elif unclear_label and message and message.codes:
                found = _refused(number, found.text, _UNCLEAR.format(unclear_label))
            awaits_end = cut and not rest.strip()
            yield found
        if any(_NOT_HEARD.search(cell[-_LABEL_REACH:]) for cell in re.split(r"[,;\t]", rest)):
            unclear_label = number
        previous_line = line.strip() or previous_line


def _refused(number: int, text: str, reason: str) -> Found:
    return Found(number, text, None, f"{quoted(text)} {reason}")


def _tidied(line: str) -> str:
    line = visible(_COLOUR.sub("", line))
    return _BYTES_IN_CELLS.sub(_spaced, line) if len(line) > _FEWEST_DIGITS else line


def _spaced(cells: re.Match[str]) -> str:
    return re.sub(r"[\t,;]", " ", cells[0]) if re.search("[A-Fa-f]", cells[0]) else cells[0]


def read_list(lines: Iterable[str]) -> Iterator[Found]:
    """The codes in a list. Past its heading, a line that is no code, comment or label is refused."""
    in_heading = True
    first_heading = None
    for number, line in enumerate(lines, 1):
        line = line if line.isalnum() else _tidied(line)
        words = line.strip(" \t,;\"'`|-=*")
        if _COMMENT.match(words):
            continue
        if found := _codes_on(line, number):
            in_heading = False
            yield from found
            continue
        if fragment := _LABELLED_FRAGMENT.search(words):
            yield try_decode(fragment[0].lstrip(":= \t"), number)
        elif not words or _LABELLED.match(words):
            continue
        elif in_heading and not _ONLY_HEX.fullmatch(words):
            first_heading = first_heading or try_decode(words, number)
        else:
            yield try_decode(words, number)
    if in_heading and first_heading:
        yield first_heading._replace(error=f"No line holds a beacon code. {first_heading.error}")


def _codes_on(line: str, number: int) -> list[Found]:
    if len(line) >= _FEWEST_DIGITS and _ONLY_HEX.fullmatch(line):
        return [try_decode(line, number)]
    if damaged := _SPREADSHEET_NUMBER.search(line):
        return [_refused(number, damaged[0], "is a code that a spreadsheet turned into a number. Retype it as text.")]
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
