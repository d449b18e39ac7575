"""Reads an authority's file. docs/rules.md describes the format."""

import re
from pathlib import Path

from ..files.tomlfile import Table, read_toml
from ..message.hextext import comparable
from .authority import Authority, Condition, Rule
from .check import Status
from .facts import FACT_NAMES
from .marks import Series


def load_authority(path: Path) -> Authority:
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
        state=file.get("state", ""),
        marks=_pattern(file, "marks"),
        address_block=tuple(_address(file, "address_block", end) for end in file.items("address_block", str)),
        series=tuple(_series(table) for table in file.tables("series")),
    )
    file.finish()
    if len(authority.address_block) not in (0, 2):
        raise file.fault("address_block", "must be its first and its last address.")
    if (authority.marks or authority.address_block) and not authority.state:
        raise file.fault("state", "is missing. Name the state whose marks and addresses these are.")
    return authority


def _pattern(table: Table, key: str) -> re.Pattern[str] | None:
    pattern = table.optional(key, str)
    try:
        return re.compile(pattern) if pattern else None
    except (re.error, OverflowError, RecursionError) as error:
        raise table.fault(key, f"is not a regular expression: {error}.") from error


def _address(table: Table, key: str, text: str) -> str:
    if not re.fullmatch(r"[0-9A-Fa-f]{6}", text):
        raise table.fault(key, "must hold addresses of six hex digits.")
    return text.upper()


def _series(table: Table) -> Series:
    first = int(_address(table, "first", table.required("first", str)), 16)
    series = Series(comparable(table.required("prefix", str)), first, tuple(table.items("weights", int)))
    table.finish()
    if len(series.weights) == 1:
        raise table.fault("weights", "needs one number for each character after the prefix.")
    return series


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
        unless=_conditions(table.table("unless")),
        because=table.get("because", ""),
    )
    table.finish()
    if not rule.require:
        raise table.fault("require", "is missing: a rule that requires nothing cannot fail.")
    if rule.unless and not rule.because:
        raise table.fault("because", "is missing: say why the rule is not measured in the case of `unless`.")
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
    pattern = _pattern(table, "matches")
    table.finish()
    if sum(bool(test) for test in (excluded, between, pattern)) != 1:
        raise parent.fault(fact, "needs exactly one of: not, between, matches.")
    if between and (len(between) != 2 or {type(end) for end in between} not in ({int}, {str})):
        raise table.fault("between", "must be two numbers or two texts.")
    return Condition(fact, excluded=tuple(excluded or ()), between=tuple(between or ()), pattern=pattern)
