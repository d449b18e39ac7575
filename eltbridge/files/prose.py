"""Text whose every letter matters, such as names: its encoding is established, never guessed."""

import re
import unicodedata

from ..findings import Finding
from ..message.errors import InputError
from ..message.hextext import visible
from .text import marked_encoding, refuse_binary

MAX_TEXT_LENGTH = 2000
# Hebrew has no capitals, keeps five letters for the ends of words, and does not run into Latin letters mid-word.
_NOT_HEBREW = re.compile(r"[^\x00-\x7f\xa0°א-ת־׳״₪€\u200e\u200f\u2013-\u2026]|[ךםןףץ][א-ת]|[a-z][א-ת]|[א-ת][a-z]")
_CONTROL = re.compile(r"[\x00-\x1f\x7f]")
_FENCE = re.compile(r"\A\s*```\w*\n(.*)\n```\s*\Z", re.DOTALL)
_YES_NO = {
    **dict.fromkeys(("yes", "y", "true", "1", "x", "v", "✓", "✔", "gps", "fms", "כן", "יש"), True),
    **dict.fromkeys(("no", "n", "false", "0", "none", "לא", "אין", "ללא"), False),
}


def decode_prose(raw: bytes, name: object, encoding: str | None = None, remedy: str = "save_as_utf8") -> str:
    """Unicode, or Windows-1255 where it reads as Hebrew. Line ends become LF."""
    if not (marked := marked_encoding(raw[:512])):
        refuse_binary(raw[:512].replace(b"\0", b"", 2), name)  # Fixed-width exports leave the odd NUL.
    try:
        text = raw.decode(marked or encoding or "utf-8")
    except LookupError as error:
        raise InputError(Finding("file.no_encoding", "try_encodings", encoding=encoding or "")) from error
    except UnicodeError as error:
        text = raw.decode("cp1255", "replace")
        if marked or encoding or _NOT_HEBREW.search(text):
            line = raw.count(b"\n", 0, getattr(error, "start", 0)) + 1
            tried = marked or encoding or Finding("file.usual_encodings")
            raise InputError(Finding("file.wrong_encoding", remedy, path=name, line=line, encoding=tried)) from error
    return _FENCE.sub(r"\1", text.replace("\r\n", "\n").replace("\r", "\n"))


def tidy(text: str) -> str:
    """One line, with plain spaces and dashes and nothing invisible."""
    if text.isascii() and text.isprintable():
        return text.strip()
    return " ".join(_CONTROL.sub(" ", unicodedata.normalize("NFC", visible(text))).split())


def keyword(text: str) -> str:
    """A word of a fixed vocabulary, however it was typed."""
    return unicodedata.normalize("NFKC", tidy(text)).casefold().rstrip(".")


def yes_or_no(text: str) -> bool | None:
    return _YES_NO.get(keyword(text))
