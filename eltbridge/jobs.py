"""A whole job, from the assigned code to the saved printout. Every face calls this."""

import contextlib
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from .bench import procedure
from .bench.devices import Device
from .bench.job import DEFAULT_TIMEOUT_S, Details, assigned_id, checked_timeout
from .bench.observations import Observations
from .bench.operator import Operator, Prompt
from .bench.prompts import unfinished_run
from .bench.record import Record, Shop
from .bench.registry import Bench
from .bench.signals import ignoring_interrupts, terminate_as_interrupt
from .bench.trace import Trace
from .evidence.database import StoreError
from .evidence.journal import Journal, open_journal
from .evidence.pictures import LOGO_SIDE, PHOTO_SIDE, attach
from .evidence.saving import EvidenceError, check_destination, default_name, save
from .evidence.settings import Settings, load_settings
from .evidence.store import Store, open_store
from .files.home import home
from .fleet.job_file import load_job
from .message.errors import InputError
from .message.message import Message
from .rules.catalogue import Catalogue


def program(
    expect: str | Message | None = None, *, programmer: str | Device, tester: str | Device, **options: Any
) -> Record:
    """Write the ID, verify the burst and save the evidence. docs/python.md lists the options."""
    if not programmer:
        raise InputError("Name the programmer with --programmer; `eltbridge devices` lists them.")
    return _run(expect, programmer, tester, **options)


def verify(expect: str | Message | None = None, *, tester: str | Device, **options: Any) -> Record:
    """Verify the burst and save the evidence; nothing is written. docs/python.md lists the options."""
    return _run(expect, None, tester, **options)


def _run(
    expect: str | Message | None,
    programmer: str | Device | None,
    tester: str | Device,
    /,
    *,
    job: str | Path | None = None,
    elt: int | None = None,
    report: str | Path | None = None,
    report_folder: str | Path | None = None,
    records_folder: str | Path | None = None,
    overwrite: bool = False,
    timeout: float = DEFAULT_TIMEOUT_S,
    authority: str | None = None,
    position_feed: str | Device | None = None,
    homer_meter: str | Device | None = None,
    self_test_by: str | Device | None = None,
    photos: Sequence[str | Path] = (),
    trace: str | Path | None = None,
    operator: Operator | None = None,
    **stated: Any,
) -> Record:
    if not tester:
        raise InputError("Name the tester with --tester; `eltbridge devices` lists them.")
    if job is not None:
        expect, stated = load_job(Path(job)).for_run(elt, expect, stated)
    elif elt is not None:
        raise InputError("--elt chooses an ELT from a job file. Add --job FILE.")
    assigned, operator, settings = assigned_id(expect), operator or Operator(), load_settings()
    roles = {"programmer": programmer, "tester": tester, "position_feed": position_feed, "homer_meter": homer_meter}
    tracer = Trace(Path(trace), overwrite) if trace else None
    seen = Observations(
        assigned,
        Catalogue().rulebook(authority, assigned.country),
        Details(**{"technician": settings.technician, **stated}).for_id(assigned),
        Bench(roles | {"self_test": self_test_by}, tracer),
    )
    checked_timeout(timeout)
    destination, folder = None if report is None else Path(report), Path(report_folder or settings.report_folder)
    check_destination(destination, folder, overwrite)
    pictures: dict[str, bytes] = {}
    seen.shop, seen.photos = _shop(settings, pictures), attach(photos, PHOTO_SIDE, pictures)

    from .evidence.signing import load_signer  # pyHanko is slow to import.

    signer = load_signer(settings.certificate)
    with (
        open_store(Path(records_folder) if records_folder else None, create=True) as store,
        open_journal(store, seen.record_id, pictures) as journal,
    ):
        _recall(seen, store, journal, operator)
        with terminate_as_interrupt(), tracer or contextlib.nullcontext():
            record = procedure.run(seen, operator, timeout)
            if tracer:
                tracer.note("", "verdict", verdict=record.verdict, expected_id=record.expected_id)
        path = destination or folder / default_name(record)
        with ignoring_interrupts():  # A second Ctrl-C must not cost the Record.
            record = _with_late_photos(record, operator, pictures)
            unstored = _finish(journal, record)
            save(record, path, pictures, signer, overwrite)
    if tracer and tracer.fault:
        operator.tell(Prompt("trace_failed", tracer.fault))
    operator.tell(Prompt("saved", f"Printout saved as {path}"))
    if unstored:
        raise EvidenceError(f"{unstored} This run is only in {path}: keep that file.", record)
    return record


def _shop(settings: Settings, pictures: dict[str, bytes]) -> Shop:
    logo = attach([home() / settings.logo], LOGO_SIDE, pictures)[0].sha256 if settings.logo else ""
    return Shop(settings.shop_name, settings.approval_number, logo)


def _recall(seen: Observations, store: Store, journal: Journal, operator: Operator) -> None:
    """Bring in what earlier runs left, and tell of any that never finished."""
    seen.keep, seen.earlier = journal.keep, store.sightings(seen.assigned.hex_id, seen.details.aircraft)
    for earlier in journal.unfinished:
        operator.tell(unfinished_run(earlier))
        if earlier.expected_id == seen.assigned.hex_id and earlier.previous_id and not earlier.simulated:
            remark = f"Run {earlier.id} for this code never finished; before it, its beacon held {earlier.previous_id}."
            seen.remarks = [*seen.remarks, remark]


def _with_late_photos(record: Record, operator: Operator, pictures: dict[str, bytes]) -> Record:
    try:
        return replace(record, photos=record.photos + attach(operator.photos_taken(), PHOTO_SIDE, pictures))
    except InputError as error:
        return replace(record, notes=(*record.notes, f"A photograph was left out: {error}"))


def _finish(journal: Journal, record: Record) -> StoreError | None:
    """A store that fails now must not cost the printout too."""
    try:
        journal.finish(record)
    except StoreError as error:
        return error
    return None
