"""Whether the country code, the mark and the address name one state, and one aircraft."""

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any

from ..findings import Finding
from ..message.hextext import comparable
from .authority import Authority
from .check import Check, Status


def check_state(facts: Mapping[str, Any], known: Sequence[Authority], may_fail: bool) -> Iterator[Check]:
    """The mark and the address come from the ID, or else from what was stated about the aircraft."""
    mark = facts.get("registration") or facts.get("aircraft") or ""
    address, country, plain = facts.get("aircraft_address") or facts.get("address"), facts["country"], _spelled(mark)
    if not (plain or address):
        return
    home = next((each for each in known if country in each.countries and each.state), None)
    of_mark = next((each for each in (home, *known) if each and each.issued(plain)), None) if plain else None
    of_address = next((each for each in (home, *known) if each and each.allocated(address)), None) if address else None

    foreign = [Finding("state.mark_of", mark=mark, state=of_mark.state)] if of_mark and of_mark is not home else []
    if of_address and of_address is not home:
        foreign.append(Finding("state.address_of", address=address, state=of_address.state))
    elif address and home and home.address_block and not of_address:
        first, last = home.address_block
        foreign.append(Finding("state.outside_block", address=address, first=first, last=last))
    if foreign:
        # A country without a file may be a territory that shares a state's marks or addresses.
        status = Status.FAIL if home and may_fail else Status.WARN
        yield Check("rule.one_state", status, Finding("state.mixed", "new_state", country=country, foreign=foreign))
    elif home and plain and home.marks and not of_mark:
        yield Check("rule.one_state", Status.WARN, Finding("state.odd_mark", country=country, mark=mark))
    else:
        yield _nothing_foreign(home if of_mark or of_address else None, country)

    if of_mark and address:
        yield from _by_formula(of_mark, mark, address)


@lru_cache(256)  # Nearly every row of a fleet list ends here.
def _nothing_foreign(home: Authority | None, country: int) -> Check:
    if home:
        return Check("rule.one_state", Status.PASS, Finding("state.one", state=home.state))
    return Check("rule.one_state", Status.NOT_MEASURED, Finding("state.not_known", country=country))


def _spelled(mark: str) -> str:
    """With its hyphen, which tells Fiji's DQ-FAB from Germany's D-QFAB."""
    return "-".join(filter(None, map(comparable, mark.split("-"))))


def _by_formula(authority: Authority, mark: str, address: str) -> Iterator[Check]:
    for series in authority.series:
        if (usual := series.address_of(comparable(mark))) is not None:
            if usual == int(address, 16):
                yield Check("rule.mark_and_address", Status.PASS, Finding("state.formula", mark=mark, address=address))
            else:
                detail = Finding("state.off_formula", "see_register", mark=mark, address=address, usual=f"{usual:06X}")
                yield Check("rule.mark_and_address", Status.WARN, detail)
            return
