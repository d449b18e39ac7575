"""An authority's rules, read from its file. docs/rules.md describes the format."""

import re
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from ..files.tomlfile import Table, read_toml
from ..message.errors import InputError
from ..message.hextext import quoted
from .check import Status
from .facts import FACT_NAMES

NO_AUTHORITY = "none"
_FOLDER = Path(__file__).with_name("authorities")


@dataclass(frozen=True)
class Condition:
    """A test of one fact: among `values`, not among `excluded`, within `between`, or matching `pattern`."""

    fact: str
    values: tuple[Any, ...] = ()
    excluded: tuple[Any, ...] = ()
    between: tuple[Any, ...] = ()
    pattern: re.Pattern[str] | None = None

    def holds(self, value: Any) -> bool:
        if self.pattern:
            return bool(self.pattern.fullmatch(str(value)))
        if self.between:
            low, high = self.between
            return type(value) is type(low) and bool(low <= value <= high)
        return value not in self.excluded if self.excluded else value in self.values


@dataclass(frozen=True, eq=False)
class Rule:
    id: str
    text: str
    source: str
    when: tuple[Condition, ...]
    require: tuple[Condition, ...]
    breach: Status
    condition: str

    @cached_property
    def facts(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(test.fact for test in (*self.when, *self.require)))


@dataclass(frozen=True)
class Authority:
    code: str
    name: str
    countries: tuple[int, ...]
    language: str
    test_transmissions: str
    rules: tuple[Rule, ...]
    proof_months: int | None
    registration_months: int | None


def find_authority(code: str | None, country: int) -> Authority | None:
    """The one named, or else the one that governs the country."""
    if code is None:
        return next((each for each in authorities().values() if country in each.countries), None)
    if code.lower() == NO_AUTHORITY:
        return None
    if code.lower() not in authorities():
        raise InputError(f"No authority is called {quoted(code)}. Choose from: {', '.join(authorities())}, none.")
    return authorities()[code.lower()]


@cache
def authorities() -> dict[str, Authority]:
    return {path.stem: _load(path) for path in sorted(_FOLDER.glob("*.toml"))}


@cache
def everywhere() -> Authority:
    """The rules that hold whatever the country."""
    return _load(Path(__file__).with_name("everywhere.toml"))


def _load(path: Path) -> Authority:
    file = read_toml(path)
    document = file.get("document", "")
    authority = Authority(
        code=path.stem.lower(),
        name=file.required("name", str),
        countries=tuple(file.items("countries", int)),
        language=file.choice("language", ("en", "he"), "en"),
        test_transmissions=file.get("test_transmissions", ""),
        rules=tuple(_rule(table, document) for table in file.tables("rule")),
        proof_months=_months(file, "proof_months"),
        registration_months=_months(file, "registration_months"),
    )
    file.finish()
    return authority


def _months(file: Table, key: str) -> int | None:
    months = file.optional(key, int)
    if months is not None and not 1 <= months <= 240:
        raise file.fault(key, "must be from 1 to 240.")
    return months


def _rule(table: Table, document: str) -> Rule:
    rule = Rule(
        id=table.required("id", str),
        text=table.required("text", str),
        source=f"{document} {table.required('section', str)}".strip(),
        when=_conditions(table.table("when")),
        require=_conditions(table.table("require")),
        breach=Status(table.choice("breach", ("fail", "warn"), "fail")),
        condition=table.get("condition", ""),
    )
    table.finish()
    if not rule.require:
        raise table.fault("require", "is missing: a rule that requires nothing cannot fail.")
    return rule


def _conditions(table: Table) -> tuple[Condition, ...]:
    return tuple(_condition(table, fact) for fact in table.content)


def _condition(parent: Table, fact: str) -> Condition:
    if fact not in FACT_NAMES:
        raise parent.fault(fact, f"is not a known fact. Choose from: {', '.join(FACT_NAMES)}.")
    given = parent.content[fact]
    if not isinstance(given, dict):
        return Condition(fact, values=tuple(given) if isinstance(given, list) else (given,))
    table = parent.table(fact)
    excluded, between = table.optional("not", list), table.optional("between", list)
    pattern = table.optional("matches", str)
    table.finish()
    if sum(bool(test) for test in (excluded, between, pattern)) != 1:
        raise parent.fault(fact, "needs exactly one of: not, between, matches.")
    if between and (len(between) != 2 or {type(end) for end in between} not in ({int}, {str})):
        raise table.fault("between", "must be two numbers or two texts.")
    try:
        compiled = re.compile(pattern) if pattern else None
    except re.error as error:
        raise table.fault("matches", f"is not a regular expression: {error}.") from error
    return Condition(fact, excluded=tuple(excluded or ()), between=tuple(between or ()), pattern=compiled)
