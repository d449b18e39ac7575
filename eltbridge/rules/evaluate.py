"""Applies rules to a coding."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from ..findings import Finding
from ..message.message import Message
from .authority import Authority, Rule
from .authority_file import load_authority
from .check import Check, Status, worst
from .facts import STATED, describe, gather, remedy_for, why_unknown
from .state import check_state


@cache
def everywhere() -> Authority:
    """The rules that hold whatever the country."""
    return load_authority(Path(__file__).with_name("everywhere.toml"))


@dataclass(frozen=True)
class Rulebook:
    """The authority whose rules apply, if any; and all that are known, for their marks and addresses."""

    authority: Authority | None
    known: tuple[Authority, ...]

    def check(self, assigned: Message, stated: Mapping[str, Any], bursts: Sequence[Message] = ()) -> list[Check]:
        """A check for each rule that applies. `bursts` are clean ones that carry the assigned ID."""
        rules = (*(self.authority.rules if self.authority else ()), *everywhere().rules)
        views = [gather(message, stated) for message in (assigned, *dict.fromkeys(bursts))]
        results = [[_apply(rule, rule.pick(facts)) for rule in rules] for facts in views]
        if bursts:
            results = [[worst(filter(None, each)) for each in zip(*results, strict=True) if any(each)]]
        return [*filter(None, results[0]), *check_state(views[0], self.known, may_fail=self.authority is not None)]


@lru_cache(4096)  # In a long list, most rules see the same few values again and again.
def _apply(rule: Rule, values: tuple[Any, ...]) -> Check | None:
    facts = {fact: value for fact, value in zip(rule.facts, values, strict=False) if value is not None}
    if not all(test.fact in facts and test.holds(facts[test.fact]) for test in rule.when):
        return None
    broken = [test.fact for test in rule.require if test.fact in facts and not test.holds(facts[test.fact])]
    unknown = [test.fact for test in rule.require if test.fact not in facts]
    check_id, cited = f"rule.{rule.id}", rule.cited
    if rule.unless and all(test.fact in facts and test.holds(facts[test.fact]) for test in rule.unless):
        detail = Finding("rule.not_checked", because=rule.because, rule=cited)
    elif broken:
        remedy = remedy_for(broken[0]) if rule.breach is Status.FAIL else ""
        found = [describe(fact, facts[fact]) for fact in broken]
        return Check(check_id, rule.breach, Finding("rule.broken", remedy, found=found, rule=cited))
    elif unknown:
        fact, remedy = unknown[0], "give" if unknown[0] in STATED else ""
        detail = Finding("rule.not_checked", remedy, because=why_unknown(fact), fact=fact, rule=cited)
    else:
        return Check(check_id, Status.PASS, cited)
    return Check(check_id, Status.NOT_MEASURED, detail, rule.condition)
