"""The page's form as the arguments of a job, and the choices that are remembered between sittings."""

import contextlib
import json
import re
from collections.abc import Mapping
from typing import Any

from ..files.home import home, made_private
from ..files.writing import write_whole
from ..message.assigned import assigned_id
from ..message.errors import InputError
from ..message.hextext import quoted
from ..message.message import Message
from .uploads import Uploads

MAX_FORM_BYTES = 1_000_000
_TEXTS = (
    "technician", "aircraft", "elt_model", "elt_serial", "replaces", "kind", "position", "position_feed", "homer_meter",
    "authority",
)  # fmt: skip
_SWITCHES = ("position_source", "dongle", "installed", "short_self_test", "calibrated")
_BETWEEN_OPTIONS = re.compile(r",| (?=\w+=)")  # A label may hold spaces.
_REMEMBERED = ("language", "programmer", "tester")


class Form:
    """What the browser sent. Every value is text, as typed; an empty one was not given."""

    def __init__(self, sent: object) -> None:
        if not isinstance(sent, dict):
            raise InputError("The request must be a JSON object.")
        self.sent = sent

    def text(self, key: str) -> str | None:
        value = self.sent.get(key, "")
        if not isinstance(value, str):
            raise InputError(f"{key} must be text.")
        return value.strip() or None

    def number(self, key: str) -> int | None:
        text = self.text(key)
        if text and not (text.isdecimal() and len(text) < 10):
            raise InputError(f"The {key.replace('_', ' ')} must be a whole number, not {quoted(text)}.")
        return int(text) if text else None

    def switch(self, key: str) -> bool | None:
        return {"yes": True, "no": False}.get(self.text(key) or "")

    def assigned(self) -> Message:
        identity: dict[str, Any] = {key: self.text(key) for key in ("address", "address_octal", "tail", "operator")}
        return assigned_id(self.text("expect"), identity | {key: self.number(key) for key in ("serial", "country")})

    def options(self) -> dict[str, Any]:
        given = {key: self.text(key) for key in _TEXTS} | {key: self.switch(key) for key in _SWITCHES}
        return {key: value for key, value in {**given, "timeout": self.number("timeout")}.items() if value is not None}

    def tester(self, uploads: Uploads) -> str:
        if upload := self.text("upload"):
            options = filter(None, _BETWEEN_OPTIONS.split(self.text("file_options") or ""))
            return ",".join([f"file:{uploads.path(upload)}", *options])
        return self.text("tester") or ""


def remembered() -> dict[str, str]:
    """Not in the browser, whose storage is lost whenever the port changes."""
    with contextlib.suppress(OSError, ValueError, TypeError):
        kept = json.loads((home() / "page.json").read_bytes())
        return {key: str(kept[key]) for key in _REMEMBERED if key in kept}
    return {}


def remember(choices: Mapping[str, str]) -> None:
    with contextlib.suppress(OSError):  # A convenience must not stop a job.
        made_private(home())
        write_whole(home() / "page.json", json.dumps({**remembered(), **choices}).encode(), overwrite=True)
