"""A whole job, from the assigned code to the saved printout. Every face calls this."""

import contextlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .bench import procedure
from .bench.devices import Device
from .bench.job import DEFAULT_TIMEOUT_S, Details, assigned_id, checked_timeout
from .bench.observations import Observations
from .bench.operator import Operator, Prompt
from .bench.record import Record
from .bench.registry import Bench
from .bench.signals import terminate_as_interrupt
from .bench.trace import Trace
from .evidence.keeper import keeping
from .evidence.saving import Destination
from .evidence.settings import load_settings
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
    destination = Destination(
        None if report is None else Path(report),
        Path(report_folder or settings.report_folder),
        None if records_folder is None else Path(records_folder),
        overwrite,
    )
    with keeping(seen, operator, settings, destination, photos) as keeper:
        with terminate_as_interrupt(), tracer or contextlib.nullcontext():
            record = procedure.run(seen, operator, timeout)
            if tracer:
                tracer.note("", "verdict", verdict=record.verdict, expected_id=record.expected_id)
        record = keeper.finish(record)
    if tracer and tracer.fault:
        operator.tell(Prompt("trace_failed", tracer.fault))
    return record
