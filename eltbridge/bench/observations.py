"""What a run has seen so far, and the Record that follows from it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from enum import Enum, auto

from ..rules.authority import Authority
from ..rules.check import Check
from ..version import __version__
from .checks import check_bursts, check_frame_sync, check_homer, check_losses, check_proof, check_readback
from .devices import Burst
from .freshness import BEFOREHAND, check_freshness, dated_before_write, proof_date, set_aside
from .grading import Graded, grade
from .history import REGISTER_NEW_CODE, Sighting, check_duplicate, replaced_unit
from .job import Job, now
from .position_check import check_position
from .radio_checks import check_radio
from .record import DeviceEntry, Picture, Record, Shop, Stop

_UNFINISHED = Stop("unfinished", "The run never finished: the program was killed, or the power failed.")


class Write(Enum):
    NOT_BEGUN = auto()
    BEGUN = auto()
    DONE = auto()


@dataclass(frozen=True)
class Station:
    """What the shop brings to a run. `keep` takes the Record that should stand if the process dies."""

    shop: Shop = field(default_factory=Shop)
    photos: tuple[Picture, ...] = ()
    earlier: Sequence[Sighting] = ()
    remarks: Sequence[str] = ()
    keep: Callable[[Record], None] | None = None


@dataclass
class Observations:
    """The procedure's alone to write."""

    job: Job
    station: Station
    write: Write = Write.NOT_BEGUN
    previous_id: str | None = None
    readback_id: str | None = None
    heard: list[Graded] = field(default_factory=list)
    heard_earlier: list[Graded] = field(default_factory=list)
    text_waited: bool = False
    homer: tuple[bool | None, str] = (None, "Not tested: no --homer-meter was given.")
    stop: Stop | None = None

    def grade(self, burst: Burst) -> Graded:
        return grade(burst, self.job.details.short_self_test, self.job.assigned.hex_id)

    def journal(self) -> None:
        if self.station.keep:
            self.station.keep(replace(self, stop=_UNFINISHED).record())

    @property
    def authority(self) -> Authority | None:
        return self.job.rules.authority

    @property
    def own_ids(self) -> tuple[str | None, ...]:
        """The IDs that the beacon under test is known to hold, or to have held."""
        return self.job.assigned.hex_id, self.previous_id, self.readback_id

    @property
    def as_of(self) -> date | None:
        return proof_date(self.proving, self.job.started_at.date())

    @property
    def heard_predates_write(self) -> bool:
        programmer, tester = self.job.bench.programmer, self.job.bench.tester
        if programmer is None:
            return False
        return tester.supplied_beforehand or (tester.origin == "replayed" and programmer.origin != "replayed")

    @property
    def evidence(self) -> list[Graded]:
        return [] if self.heard_predates_write else self.heard

    @property
    def proving(self) -> list[Graded]:
        return [each for each in self.evidence if each.clean and each.message.hex_id == self.job.assigned.hex_id]

    def rule_checks(self) -> list[Check]:
        right = [each.trusted for each in self.proving]
        return self.job.rules.check(self.job.assigned, self.job.details.facts(), right)

    def record(self) -> Record:
        shown, languages = self._most_telling(), (self.authority.language if self.authority else "", self.job.language)
        return Record(
            id=self.job.record_id,
            action="program" if self.job.bench.programmer else "verify",
            started_at=self.job.started_at,
            finished_at=now(),
            software=f"eltbridge {__version__}",
            expected_id=self.job.assigned.hex_id,
            previous_id=self.previous_id,
            readback_id=self.readback_id,
            received_id=self._received_id(),
            shown_burst=self.heard.index(shown) if shown else None,
            beacon_state=self._beacon_state(),
            authority=self.authority.code if self.authority else None,
            authority_name=self.authority.name if self.authority else None,
            language=next((each for each in languages if each not in ("", "en")), "en"),
            details=self.job.details,
            devices=self._devices(),
            bursts=tuple(each.burst if each is shown else replace(each.burst, plots={}) for each in self.heard),
            checks=self._checks(),
            notes=self._notes(),
            stop=self.stop,
            write_begun=self.write is not Write.NOT_BEGUN,
            replaced_serial=replaced_unit(
                self.job.assigned.hex_id, self.job.details, self.station.earlier, self.job.bench.simulated
            ),
            shop=self.station.shop,
            photos=self.station.photos,
            early_bursts=tuple(replace(each.burst, plots={}) for each in self.heard_earlier),
            as_of=self.as_of.isoformat() if self.as_of else None,
        )

    def _checks(self) -> tuple[Check, ...]:
        expected_id = self.job.assigned.hex_id
        writer = self.job.bench.programmer if self.write is Write.DONE else None
        tester, today = self.job.bench.tester, self.job.started_at.date()
        obstacle = self.stop.reason if self.stop else BEFOREHAND if self.heard_predates_write else ""
        obstacle = obstacle or (dated_before_write(self.as_of, today) if writer else "")
        silence = f"{tester.silence_advice()} {set_aside(self.heard_earlier)}".strip()
        return (
            check_readback(expected_id, self.readback_id, self._why_no_readback()),
            *check_bursts(expected_id, self.evidence, writer.explain if writer else None),
            check_frame_sync(self.evidence, [*self.heard_earlier, *self.heard], self.own_ids),
            check_proof(expected_id, self.evidence, obstacle, silence),
            *check_freshness(self.as_of, today, self.text_waited and not tester.live and bool(self.evidence)),
            *check_losses(tester.losses()),
            *(writer.own_checks([each.burst for each in self.evidence]) if writer else ()),
            check_position(self.job.details.position, self.proving, fed=bool(self.job.bench.position_feed)),
            check_homer(*self.homer, self_test_heard=bool(self.evidence)),
            check_duplicate(
                expected_id, self._received_id(), self.job.details, self.station.earlier, self.job.bench.simulated
            ),
            *self.rule_checks(),
            *check_radio(self.proving, self.job.details.calibrated),
        )

    def _why_no_readback(self) -> str:
        if self.write is Write.NOT_BEGUN:
            return "Nothing was written."
        return "The run ended before the read-back." if self.stop else "This programmer cannot read the beacon."

    def _received_id(self) -> str | None:
        shown = self._most_telling()
        return shown.message.hex_id if shown and shown.names_a_beacon else None

    def _most_telling(self) -> Graded | None:
        """The burst to print: a wrong one if there is any, else the best."""

        def rank(each: Graded) -> tuple[bool, ...]:
            wrong = each.names_a_beacon and each.message.hex_id != self.job.assigned.hex_id
            return wrong, each.clean, not each.bare, each.names_a_beacon, len(each.message.codes) > 1

        return max(self.evidence, key=rank, default=None)

    def _beacon_state(self) -> str:
        if self.write is Write.NOT_BEGUN:
            return "Nothing was written: the beacon is untouched."
        if self.write is Write.BEGUN:
            old = f"its old ID {self.previous_id}" if self.previous_id else "what it held before"
            return (
                f"The write was cut short: the beacon may hold {old} or the new ID {self.job.assigned.hex_id}. "
                "Do not return it to service; run the job again."
            )
        if self.readback_id is None:
            return "The new ID was written but not read back; only a burst shows what the beacon holds."
        return f"After the write, the beacon's memory holds {self.readback_id or 'no ID'}."

    def _devices(self) -> tuple[DeviceEntry, ...]:
        return tuple(
            DeviceEntry(
                role,
                str(d.spec),
                d.description,
                d.info.wire_source,
                d.info.met_hardware,
                d.simulated,
                d.origin,
            )
            for role, d in self.job.bench.roles.items()
        )

    def _notes(self) -> tuple[str, ...]:
        notes = list(dict.fromkeys(note for each in self.heard for note in each.burst.notes))
        if note := self.job.assigned.values.get("note"):
            notes.append(f"The code was given as {self.job.assigned.hex}. {note}")
        notes += self.station.remarks
        if self.heard_earlier and (self.heard or self.stop):
            notes.append(set_aside(self.heard_earlier))
        changed = self.previous_id and not self.job.assigned.hex_id.startswith(self.previous_id)
        if self.write is Write.DONE and changed and self.proving:
            notes.append(REGISTER_NEW_CODE)
        if not self.authority:
            notes.append("No national authority's rules were applied.")
        if self.job.details.short_self_test:
            notes.append("The technician states that this model's self-test stops at bit 112.")
        if self.job.details.calibrated:
            notes.append("The technician states that the receiver is calibrated.")
        if self.job.bench.position_feed:
            notes.append(f"The position feed was given {self.job.details.position}.")
        if not self.job.details.installed:
            notes.append("A dongle or straps in the aircraft can overwrite the ID: verify again once installed.")
        return tuple(notes)
