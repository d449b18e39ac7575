"""What earlier runs say about this one: an ID on two units, or a unit that was replaced."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..findings import Finding
from ..message.hextext import comparable, differ
from ..rules.check import Check, Status
from .job import Details


@dataclass(frozen=True)
class Sighting:
    """A real run that showed a unit to carry an ID."""

    record_id: str
    hex_id: str
    previous_id: str | None
    passed: bool
    aircraft: str
    elt_model: str
    elt_serial: str
    kind: str | None
    replaces: str

    def ends(self, earlier: "Sighting") -> bool:
        """Whether this run shows that the earlier one's unit was taken out, or no longer carries its ID."""
        if _same(self.replaces, earlier.elt_serial) and not differ(self.aircraft, earlier.aircraft):
            return True
        overwritten = self.previous_id == earlier.hex_id and not differ(self.elt_serial, earlier.elt_serial)
        return self.hex_id != earlier.hex_id and (overwritten or _same_unit(self, earlier))

    @property
    def where(self) -> list[str]:
        serial = self.elt_serial and Finding("sighting.serial", serial=self.elt_serial)
        return [self.aircraft, serial, Finding("sighting.record", id=self.record_id)]


def _same(ours: str, theirs: str) -> bool:
    return bool(ours) and comparable(ours) == comparable(theirs)


def _same_unit(ours: Details | Sighting, theirs: Sighting) -> bool:
    """Two makers may use one serial number; and one model may be typed with or without its maker."""
    shorter, longer = sorted((comparable(ours.elt_model), comparable(theirs.elt_model)), key=len)
    return _same(ours.elt_serial, theirs.elt_serial) and shorter in longer


def check_duplicate(
    hex_id: str, heard_id: str | None, details: Details, earlier: Sequence[Sighting], simulated: bool
) -> Check:
    if simulated:
        return Check("duplicate_id", Status.NOT_MEASURED, Finding("duplicate.simulated"))
    holders = [each for each in earlier if each.hex_id == hex_id]
    for holder in holders:
        if differ(details.aircraft, holder.aircraft):
            return Check("duplicate_id", Status.WARN, Finding("duplicate.other_aircraft", where=holder.where))
    holders = [each for each in holders if not _same(details.replaces, each.elt_serial)]
    for holder in holders:
        if details.elt_serial and holder.elt_serial and not _same_unit(details, holder):
            detail = Finding("duplicate.other_unit", "state_replacement", where=holder.where)
            return Check("duplicate_id", Status.WARN, detail)
    if heard_id not in (None, hex_id):
        return Check("duplicate_id", Status.NOT_MEASURED, Finding("duplicate.other_id"))
    if holders and not any(_same(details.elt_serial, each.elt_serial) for each in holders):
        return Check("duplicate_id", Status.NOT_MEASURED, Finding("duplicate.no_serials", where=holders[0].where))
    return Check("duplicate_id", Status.PASS, Finding("duplicate.none"))


def replaced_unit(hex_id: str, details: Details, earlier: Sequence[Sighting], simulated: bool) -> str:
    """The serial number of the unit that this one takes the place of, as stated or as the records show."""
    if details.replaces or simulated:
        return details.replaces
    for each in earlier:  # Newest first.
        # An aircraft has one fixed ELT; a portable with another ID may simply be a further one.
        same_place = each.hex_id == hex_id or each.kind == details.kind == "fixed"
        if same_place and each.elt_serial and not differ(details.aircraft, each.aircraft):
            if differ(details.elt_serial, each.elt_serial):
                return each.elt_serial
            if each.passed:  # This unit's change has already been on a passing printout.
                return ""
    return ""
