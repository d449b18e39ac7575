"""What is wrong in a list of beacons."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any

from ..findings import Finding
from ..message.hextext import comparable
from ..rules.catalogue import Catalogue
from ..rules.check import Status
from .agreement import disagreements
from .beacon_list import Beacon

Key = Callable[[Beacon], object]

# What must not recur; or may, as long as something else is then the same too.
_CLASHES: tuple[tuple[str, Key, Key], ...] = (
    ("clash.id", lambda b: b.hex_id, id),
    ("clash.serial", lambda b: b.serial_number and b.model and (comparable(b.model), comparable(b.serial_number)), id),
    ("clash.address", lambda b: b.registration and b.address, lambda b: comparable(b.registration)),
    ("clash.aircraft", lambda b: b.address and comparable(b.registration), lambda b: b.address),
)


def audit(beacons: Sequence[Beacon], authority_code: str | None = None) -> Iterator[dict[str, Any]]:
    """A line for each beacon. `warnings` are rules that only warn."""
    clashes, rulebook = _clashes(beacons), cache(Catalogue().rulebook)
    for beacon in beacons:
        problems, warnings, unchecked = list[str](beacon.problems), list[str](), list[str]()
        if not beacon.registration:
            unchecked.append(Finding("list.no_mark"))
        elif beacon.code and not beacon.compared:
            unchecked.append(Finding("list.not_compared"))
        if code := beacon.code:
            problems += disagreements(code, beacon.registration, beacon.address)
            stated = {"kind": beacon.kind, "position_source": beacon.position_source}
            stated |= {"aircraft": beacon.registration, "address": beacon.address}
            for check in rulebook(authority_code, code.country).check(code, stated):
                if check.status in (Status.FAIL, Status.WARN):
                    (problems if check.status is Status.FAIL else warnings).append(check.detail)
                elif check.condition:
                    unchecked.append(check.condition)
        yield {
            "place": beacon.place,
            "registration": beacon.registration,
            "hex_id": beacon.hex_id,
            "model": beacon.model,
            "serial_number": beacon.serial_number,
            "problems": problems + clashes.get(id(beacon), []),
            "warnings": warnings,
            "conditions": unchecked,
        }


def _clashes(beacons: Sequence[Beacon]) -> dict[int, list[str]]:
    found = defaultdict[int, list[str]](list)
    for code, key, alike in _CLASHES:
        groups = defaultdict[object, list[Beacon]](list)
        for beacon in beacons:
            if value := key(beacon):
                groups[value].append(beacon)
        for group in (group for group in groups.values() if len(group) > 1):
            first, unlike = group[0], [beacon for beacon in group if alike(beacon) != alike(group[0])]
            for beacon in group if unlike else ():
                other = unlike[0] if alike(beacon) == alike(first) else first
                named = other.registration and Finding("clash.marked", place=other.place, mark=other.registration)
                found[id(beacon)].append(Finding(code, place=named or other.place))
    return found
