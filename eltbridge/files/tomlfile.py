"""TOML as people save it, and checks on its keys that name the one at fault."""

import difflib
import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypeVar

from ..message.errors import InputError
from .text import marked_encoding, open_binary, refuse_binary

MAX_TOML_BYTES = 1_000_000
_KIND_NAMES = {str: "text in quotes", int: "a whole number", float: "a number", bool: "true or false",
               list: "a list in [brackets]", dict: "a table"}  # fmt: skip
T = TypeVar("T")


class Table:
    """One table of a file. Each key is taken once; `finish` refuses those left over."""

    def __init__(self, content: dict[str, Any], file: str, path: str = "") -> None:
        self.content, self._file, self._path = content, file, path
        self._asked: list[str] = []

    def fault(self, key: str, problem: str) -> InputError:
        return InputError(f"{self._file}: {self._path}{key} {problem}")

    def optional(self, key: str, kind: type[T]) -> T | None:
        self._asked.append(key)
        value = self.content.get(key)
        if kind is float and type(value) is int:
            value = float(value)
        if value is not None and type(value) is not kind:
            raise self.fault(key, f"must be {_KIND_NAMES[kind]}.")
        return value

    def get(self, key: str, default: T) -> T:
        value = self.optional(key, type(default))
        return default if value is None else value

    def required(self, key: str, kind: type[T]) -> T:
        value = self.optional(key, kind)
        if value is None:
            near = difflib.get_close_matches(key, [other for other in self.content if other not in self._asked], 1)
            raise self.fault(key, f"is missing. Is {near[0]} a misspelling?" if near else "is missing.")
        return value

    def choice(self, key: str, choices: Iterable[str], default: str) -> str:
        value = self.get(key, default)
        if value not in choices and value != default:
            raise self.fault(key, f"must be one of: {', '.join(map(repr, choices))}.")
        return value

    def items(self, key: str, kind: type[T]) -> list[T]:
        values = self.optional(key, list) or []
        if any(type(value) is not kind for value in values):
            raise self.fault(key, f"must be a list in which each item is {_KIND_NAMES[kind]}.")
        return values

    def table(self, key: str) -> "Table":
        return Table(self.optional(key, dict) or {}, self._file, f"{self._path}{key}.")

    def tables(self, key: str) -> list["Table"]:
        numbered = enumerate(self.items(key, dict), 1)
        return [Table(content, self._file, f"{self._path}{key}[{number}].") for number, content in numbered]

    def finish(self) -> None:
        for key in self.content:
            if key not in self._asked:
                near = difflib.get_close_matches(key.lower(), self._asked, 1)
                hint = f"Did you mean {near[0]}?" if near else f"The keys here are: {', '.join(self._asked)}."
                raise self.fault(key, f"is not a known key. {hint}")


def read_toml(path: str | Path) -> Table:
    with open_binary(path) as stream:
        raw = stream.read(MAX_TOML_BYTES + 1)
    if len(raw) > MAX_TOML_BYTES:
        raise InputError(f"{path} is larger than {MAX_TOML_BYTES} bytes. Is it the right file?")
    refuse_binary(raw[:512], path)
    try:
        text = raw.decode(marked_encoding(raw[:512]) or "utf-8")
    except UnicodeDecodeError as error:
        raise InputError(f"{path} is not UTF-8 text. Save it again with the encoding UTF-8.") from error
    try:
        return Table(tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n")), str(path))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}. Text values need straight quotes.") from error
