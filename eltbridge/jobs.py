"""A whole job, from the assigned code to the saved printout. Every face calls this."""

import contextlib
import signal
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from .bench import procedure
from .bench.devices import Device
from .bench.job import DEFAULT_TIMEOUT_S, Details, assigned_id, checked_timeout
from .bench.observations import Observations
from .bench.operator import Operator, Prompt
from .bench.record import Record
from .bench.registry import Bench
from .bench.trace import Trace
from .evidence.saving import check_destination, save
from .message.errors import InputError
from .message.message import Message
from .rules.authority import find_authority


def program(expect: str | Message, *, programmer: str | Device, tester: str | Device, **options: Any) -> Record:
    """Write the ID, verify the burst and save the printout. docs/python.md lists the options."""
    if not programmer:
        raise InputError("Name the programmer; `eltbridge devices` lists them.")
    return _run(expect, programmer, tester, **options)


def verify(expect: str | Message, *, tester: str | Device, **options: Any) -> Record:
    """Verify the burst and save the printout; nothing is written. docs/python.md lists the options."""
    return _run(expect, None, tester, **options)


def _run(
    expect: str | Message,
    programmer: str | Device | None,
    tester: str | Device,
    /,
    *,
    report: str | Path | None = None,
    overwrite: bool = False,
    timeout: float = DEFAULT_TIMEOUT_S,
    authority: str | None = None,
    position_feed: str | Device | None = None,
    homer_meter: str | Device | None = None,
    self_test_by: str | Device | None = None,
    trace: str | Path | None = None,
    operator: Operator | None = None,
    **stated: Any,
) -> Record:
    if not tester:
        raise InputError("Name the tester; `eltbridge devices` lists them.")
    assigned = assigned_id(expect)
    operator = operator or Operator()
    destination = None if report is None else Path(report)
    roles = {"programmer": programmer, "tester": tester, "position_feed": position_feed, "homer_meter": homer_meter}
    roles["self_test"] = self_test_by
    tracer = Trace(Path(trace), overwrite) if trace else None
    seen = Observations(
        assigned,
        find_authority(authority, assigned.country),
        Details(**stated).for_id(assigned),
        Bench(roles, tracer),
    )
    check_destination(destination, overwrite)
    with _terminate_as_interrupt(), tracer or contextlib.nullcontext():
        record = procedure.run(seen, operator, checked_timeout(timeout))
        if tracer:
            tracer.note("", "verdict", verdict=record.verdict, expected_id=record.expected_id)
    with _handling(signal.SIG_IGN, signal.SIGINT):  # A second Ctrl-C must not cost the Record.
        path = save(record, destination, overwrite)
    if tracer and tracer.fault:
        operator.tell(Prompt("trace_failed", tracer.fault))
    operator.tell(Prompt("saved", f"Printout saved as {path}"))
    return record


def _terminate_as_interrupt() -> contextlib.AbstractContextManager[None]:
    """A closed terminal or a kill leaves a Record too."""
    names = ("SIGTERM", "SIGHUP", "SIGBREAK")
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
    return _handling(signal.default_int_handler, *(n for n in numbers if signal.getsignal(n) == signal.SIG_DFL))


@contextlib.contextmanager
def _handling(handler: Any, *numbers: int) -> Iterator[None]:
    with contextlib.ExitStack() as restore:
        if threading.current_thread() is threading.main_thread():
            for number in numbers:
                restore.callback(signal.signal, number, signal.signal(number, handler))
        yield
