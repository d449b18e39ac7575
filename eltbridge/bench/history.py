"""What earlier runs say about this one: an ID on two units, or a unit that was replaced."""

from collections.abc import Sequence

from ..files.prose import tidy
from ..findings import Finding
from ..message.hextext import differ
from ..rules.check import Check, Status
from .job import Details
from .units import Unit, serial_key


def whereabouts(unit: Unit) -> list[str]:
    serial = unit.elt_serial and Finding("sighting.serial", serial=tidy(unit.elt_serial))
    return [tidy(unit.aircraft), serial, Finding("sighting.record", id=unit.seen_in)]


def _has_serial(unit: Unit, serial: str) -> bool:
    return bool(serial) and serial_key(serial) == unit.serial_key


def check_duplicate(
    hex_id: str, heard_id: str | None, details: Details, earlier: Sequence[Unit], simulated: bool
) -> Check:
    if simulated:
        return Check("duplicate_id", Status.NOT_MEASURED, Finding("duplicate.simulated"))
    holders = [each for each in earlier if each.hex_id == hex_id]
    for holder in holders:
        if differ(details.aircraft, holder.aircraft):
            return Check("duplicate_id", Status.WARN, Finding("duplicate.other_aircraft", where=whereabouts(holder)))
    holders = [each for each in holders if not _has_serial(each, details.replaces)]
    for holder in holders:
        serial = serial_key(details.elt_serial)
        if serial and holder.elt_serial and not holder.is_unit(serial, details.elt_model):
            detail = Finding("duplicate.other_unit", "state_replacement", where=whereabouts(holder))
            return Check("duplicate_id", Status.WARN, detail)
    if heard_id not in (None, hex_id):
        return Check("duplicate_id", Status.NOT_MEASURED, Finding("duplicate.other_id"))
    if holders and not any(_has_serial(each, details.elt_serial) for each in holders):
        return Check(
            "duplicate_id", Status.NOT_MEASURED, Finding("duplicate.no_serials", where=whereabouts(holders[0]))
        )
    return Check("duplicate_id", Status.PASS, Finding("duplicate.none"))


def replaced_unit(hex_id: str, details: Details, earlier: Sequence[Unit], simulated: bool) -> str:
    """The serial number of the unit that this one takes the place of, as stated or as the records show."""
    if details.replaces or simulated:
        return details.replaces
    for each in earlier:  # Newest first.
        # An aircraft has one fixed ELT; a portable with another ID may simply be a further one.
        same_place = each.hex_id == hex_id or each.kind == details.kind == "fixed"
        if same_place and each.elt_serial and not differ(details.aircraft, each.aircraft):
            if differ(serial_key(details.elt_serial), each.serial_key):
                return each.elt_serial
            if each.passed:  # This unit's change has already been on a passing printout.
                return ""
    return ""
