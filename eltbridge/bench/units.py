"""The units that real runs have met, and what became of each. Due dates and the duplicate check both rest on it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from ..message.hextext import comparable


class Run(NamedTuple):
    """`time` and `day` are bounded by the station's other runs, and `day` is empty if nothing bounds it."""

    time: str
    day: str
    number: int
    record_id: str
    verdict: str
    write_begun: bool
    hex_id: str
    previous_id: str | None
    carried_id: str | None
    aircraft: str
    mark_key: str
    elt_serial: str
    serial_key: str
    elt_model: str
    kind: str | None
    replaced_serial: str
    retired_key: str


@dataclass(frozen=True, slots=True)
class Change:
    """The run by which `successor` took a unit's place. Unless `sure`, the old unit may still carry its ID."""

    record_id: str
    day: str
    successor: "Unit"
    sure: bool


@dataclass(slots=True, eq=False)
class Unit:
    """One ELT, with the ID that runs expected of it. `seen_in` is the latest record that showed it to carry that ID."""

    hex_id: str
    aircraft: str = ""
    mark_key: str = ""
    elt_serial: str = ""
    serial_key: str = ""
    elt_model: str = ""
    kind: str | None = None
    seen_in: str = ""
    passed: bool = False
    heard_id: str | None = None
    turn: int = 0
    runs: list[tuple[int, str, str]] = field(default_factory=list)  # Number, day and time; oldest first.
    arrival: Change | None = None
    ended: Change | None = None
    twin: "Unit | None" = None

    @property
    def holds_id(self) -> bool:
        return bool(self.seen_in) and not (self.ended and self.ended.sure)

    def fits(self, mark_key: str, serial_key: str) -> bool:
        """What is not known contradicts nothing."""
        same_mark = mark_key == self.mark_key or not (mark_key and self.mark_key)
        return same_mark and (serial_key == self.serial_key or not (serial_key and self.serial_key))

    def is_unit(self, serial_key: str, model: str) -> bool:
        """Two makers may use one serial number; and one model may be typed with or without its maker."""
        if not serial_key or serial_key != self.serial_key:
            return False
        if model == self.elt_model:
            return True
        shorter, longer = sorted((comparable(model), comparable(self.elt_model)), key=len)
        return shorter in longer


def serial_key(serial: str) -> str:
    """A spreadsheet drops leading zeros, and so do people."""
    key = comparable(serial)
    return key.lstrip("0") or key[:1]


def best_fit(units: Iterable[Unit], mark_key: str, serial: str) -> Unit | None:
    """Among units with one ID: the one with this serial number, or else the latest in service."""
    fitting = [unit for unit in units if unit.fits(mark_key, serial)]
    if len(fitting) > 1:
        fitting.sort(key=lambda unit: (bool(serial) and unit.serial_key == serial, not unit.ended, unit.turn))
    return fitting[-1] if fitting else None


class Units:
    def __init__(self, runs: Iterable[Run]) -> None:
        """`runs` are in their true order."""
        self.by_id: dict[str, list[Unit]] = {}
        self.by_mark: dict[str, list[Unit]] = {}
        self._by_serial: dict[str, list[Unit]] = {}
        for turn, run in enumerate(runs):
            self._take(run, turn)
        for same in self.by_id.values():
            for unit in same if len(same) > 1 else ():
                others = (each for each in same if each is not unit and each.holds_id)
                unit.twin = next((each for each in others if not each.is_unit(unit.serial_key, unit.elt_model)), None)

    def _take(self, run: Run, turn: int) -> None:
        carried = run.carried_id == run.hex_id  # Another ID that was heard may be any beacon's.
        changes = carried or run.write_begun
        unit = best_fit(self.by_id.get(run.hex_id, ()), run.mark_key, run.serial_key)
        if unit is None or (unit.ended and changes and run.serial_key != unit.serial_key):
            self.by_id.setdefault(run.hex_id, []).append(unit := Unit(run.hex_id))
        elif unit.ended and changes:  # It is back, and what was proven before it left counts no more.
            unit.ended, unit.passed, unit.runs = None, False, []
        if run.mark_key and not unit.mark_key:
            unit.aircraft, unit.mark_key = run.aircraft, run.mark_key
            self.by_mark.setdefault(run.mark_key, []).append(unit)
        if run.serial_key and not unit.serial_key:
            unit.elt_serial, unit.serial_key = run.elt_serial, run.serial_key
            self._by_serial.setdefault(run.serial_key, []).append(unit)
        unit.elt_model, unit.kind, unit.turn = run.elt_model or unit.elt_model, run.kind or unit.kind, turn
        unit.runs.append((run.number, run.day, run.time))
        if carried:
            unit.seen_in, unit.heard_id, unit.passed = run.record_id, None, unit.passed or run.verdict == "PASS"
        elif run.carried_id:
            unit.heard_id = run.carried_id
        if changes:
            self._displace(unit, run, carried)

    def _displace(self, unit: Unit, run: Run, carried: bool) -> None:
        replaced = run.replaced_serial and serial_key(run.replaced_serial)
        if replaced and not unit.arrival:
            unit.arrival = Change(run.record_id, run.day, unit, carried)
        for near in (
            self._by_serial.get(run.serial_key, ()),
            self.by_mark.get(run.mark_key, ()),
            self.by_id.get(run.previous_id or "", ()),
            self.by_id[run.hex_id],
        ):
            for old in near:
                if old is unit or (old.ended and old.ended.sure):
                    continue
                same = old.is_unit(run.serial_key, run.elt_model)
                overwritten = run.previous_id == old.hex_id and old.fits("", run.serial_key)
                mistaken = not old.seen_in and old.heard_id == run.hex_id and old.fits(run.mark_key, run.serial_key)
                if old.hex_id != run.hex_id and (same or overwritten or mistaken):
                    old.ended = Change(run.record_id, run.day, unit, carried)
                elif replaced and replaced == old.serial_key and old.fits(run.mark_key, ""):
                    old.ended = Change(run.record_id, run.day, unit, carried and bool(run.retired_key))
                elif same and carried:  # It has moved to another aircraft.
                    old.ended = Change(run.record_id, run.day, unit, False)
