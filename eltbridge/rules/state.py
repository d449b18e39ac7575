"""Whether the country code, the mark and the address name one state, and one aircraft."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ..message.countries import describe_country
from ..message.hextext import comparable
from .authority import Authority
from .check import Check, Status

_IMPORT = "An imported or exported aircraft needs a new code."


def check_state(facts: Mapping[str, Any], known: Sequence[Authority], may_fail: bool) -> Iterator[Check]:
    """The mark and the address come from the ID, or else from what was stated about the aircraft."""
    mark = facts.get("registration") or facts.get("aircraft") or ""
    address, country, plain = facts.get("aircraft_address") or facts.get("address"), facts["country"], _spelled(mark)
    if not (plain or address):
        return
    home = next((each for each in known if country in each.countries and each.state), None)
    of_mark = next((each for each in (home, *known) if each and each.issued(plain)), None) if plain else None
    of_address = next((each for each in (home, *known) if each and each.allocated(address)), None) if address else None

    foreign = [f"the mark {mark} is of {of_mark.state}"] if of_mark and of_mark is not home else []
    if of_address and of_address is not home:
        foreign.append(f"the address {address} is of {of_address.state}")
    elif address and home and home.address_block and not of_address:
        foreign.append(f"the address {address} is outside its block, {' to '.join(home.address_block)}")
    start = f"The code is for {describe_country(country)}, but"
    if foreign:
        # A country without a file may be a territory that shares a state's marks or addresses.
        status = Status.FAIL if home and may_fail else Status.WARN
        yield Check("rule.one_state", status, f"{start} {' and '.join(foreign)}. {_IMPORT}")
    elif home and plain and home.marks and not of_mark:
        yield Check("rule.one_state", Status.WARN, f"{start} {mark} does not look like one of its civil marks.")
    elif home and (of_mark or of_address):
        detail = f"The country code, mark and address, as far as known, all name {home.state}."
        yield Check("rule.one_state", Status.PASS, detail)
    else:
        detail = f"Not checked: the marks and addresses of {describe_country(country)} are not known here."
        yield Check("rule.one_state", Status.NOT_MEASURED, detail)

    if of_mark and address:
        yield from _by_formula(of_mark, mark, address)


def _spelled(mark: str) -> str:
    """With its hyphen, which tells Fiji's DQ-FAB from Germany's D-QFAB."""
    return "-".join(filter(None, map(comparable, mark.split("-"))))


def _by_formula(authority: Authority, mark: str, address: str) -> Iterator[Check]:
    for series in authority.series:
        if (usual := series.address_of(comparable(mark))) is not None:
            if usual == int(address, 16):
                yield Check(
                    "rule.mark_and_address", Status.PASS, f"{address} is the address that the formula gives {mark}."
                )
            else:
                detail = f"The usual formula gives {mark} the address {usual:06X}, not {address}. Check the register."
                yield Check("rule.mark_and_address", Status.WARN, detail)
            return
