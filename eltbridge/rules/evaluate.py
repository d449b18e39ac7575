"""Applies rules to a coding."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

from ..message.message import Message
from .authority import Authority, Rule, everywhere
from .check import Check, Status, worst
from .facts import describe, gather, why_unknown


def check_rules(
    assigned: Message, authority: Authority | None, stated: Mapping[str, Any], bursts: Sequence[Message] = ()
) -> list[Check]:
    """A check for each rule that applies. `bursts` are clean ones that carry the assigned ID."""
    views = [gather(message, stated) for message in (assigned, *dict.fromkeys(bursts))]
    checks = []
    for rule in (*(authority.rules if authority else ()), *everywhere().rules):
        results = [result for facts in views if (result := _apply(rule, *map(facts.get, rule.facts)))]
        if results:
            checks.append(worst(results) if len(results) > 1 else results[0])
    return checks


@lru_cache(4096)  # In a long list, most rules see the same few values again and again.
def _apply(rule: Rule, *values: Any) -> Check | None:
    facts = {fact: value for fact, value in zip(rule.facts, values, strict=True) if value is not None}
    if not all(test.fact in facts and test.holds(facts[test.fact]) for test in rule.when):
        return None
    broken = [test.fact for test in rule.require if test.fact in facts and not test.holds(facts[test.fact])]
    unknown = [test.fact for test in rule.require if test.fact not in facts]
    check_id, cited = f"rule.{rule.id}", f"{rule.text} [{rule.source}]"
    if broken:
        found = ", ".join(describe(fact, facts[fact]) for fact in broken)
        return Check(check_id, rule.breach, f"Not met ({found}). {cited}")
    if unknown:
        return Check(check_id, Status.NOT_MEASURED, f"Not checked: {why_unknown(unknown[0])}. {cited}", rule.condition)
    return Check(check_id, Status.PASS, cited)
