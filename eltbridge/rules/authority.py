"""An authority, and its rules."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from operator import itemgetter
from typing import Any

from ..findings import Finding, code_of
from .check import Status
from .marks import Series

_LONGEST_MARK = 10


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
    source: tuple[str, str]
    when: tuple[Condition, ...]
    require: tuple[Condition, ...]
    breach: Status
    condition: str
    unless: tuple[Condition, ...]
    because: str

    @cached_property
    def cited(self) -> str:
        """Its text, document and section: all that is said of a rule that is met."""
        plain = not any(map(code_of, self.source))  # As one value, so that a document's name stays before its section.
        return Finding("rule.met", text=self.text, source=" ".join(self.source).strip() if plain else self.source)

    @cached_property
    def facts(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(test.fact for test in (*self.when, *self.unless, *self.require)))

    @cached_property
    def pick(self) -> Callable[[Mapping[str, Any]], tuple[Any, ...]]:
        """Gives the values of `facts`. The first comes twice, so that a lone one is a tuple too."""
        return itemgetter(*self.facts, self.facts[0])


@dataclass(frozen=True, eq=False)
class Authority:
    code: str
    name: str
    countries: tuple[int, ...]
    language: str
    test_transmissions: str
    rules: tuple[Rule, ...]
    proof_months: int | None
    registration_months: int | None
    state: str
    marks: re.Pattern[str] | None
    address_block: tuple[str, ...]
    series: tuple[Series, ...]

    def issued(self, mark: str) -> bool:
        return bool(self.marks and len(mark) <= _LONGEST_MARK and self.marks.fullmatch(mark))

    def allocated(self, address: str) -> bool:
        return bool(self.address_block) and self.address_block[0] <= address <= self.address_block[1]
