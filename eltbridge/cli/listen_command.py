"""`eltbridge listen`."""

import contextlib
import sys
from itertools import islice
from pathlib import Path
from typing import Any

import click

from ..bench import procedure
from ..bench.devices import Window
from ..bench.grading import Graded
from ..bench.job import checked_timeout
from ..bench.radio_checks import describe_measurements
from ..bench.record import ORIGIN_MARKS, SIMULATION_MARK
from ..bench.registry import Bench
from ..bench.trace import Trace
from ..findings import Finding, phrase
from ..message.decoder import payload
from .job_commands import device_for, job_option, tester_option
from .output import EXIT_INCOMPLETE, json_option, say, show, show_json
from .render import show_line, show_message, sync_words
from .terminal import TerminalOperator
from .wording import wording


@click.command()
@tester_option
@click.option("--count", type=click.IntRange(1), metavar="N", help="Stop after this many bursts.")
@job_option("timeout")
@job_option("trace")
@json_option
@click.pass_context
def listen(
    context: click.Context, tester: str | None, count: int | None, timeout: float, trace: str | None, as_json: bool
) -> None:
    """Show the bursts that a tester hears."""
    operator = TerminalOperator(checked_timeout(timeout))
    tracer = Trace(Path(trace), overwrite=False) if trace else None
    bench = Bench({"tester": device_for("tester", tester)}, tracer)
    total = 0
    said: set[str] = set()
    with tracer or contextlib.nullcontext(), contextlib.closing(bench), contextlib.suppress(KeyboardInterrupt):
        bench.open()
        bench.tester.examine(operator)
        # Listening never starts a real beacon's self-test, but a simulated one has no switch to press.
        if bench.simulated and bench.self_test_trigger:
            bench.self_test_trigger.self_test()
        elif bench.tester.live:
            say(phrase("Listening for {seconds:g} s; Ctrl-C stops.", seconds=timeout))
        for heard in islice(procedure.hear(bench, Window(timeout, operator)), count):
            total += 1
            _show_burst(bench, heard, as_json, said)
    for loss in bench.tester.losses():
        say(loss)
    if tracer and tracer.fault:
        say(tracer.fault)
    if not total:
        say(Finding("listen.nothing", advice=[bench.tester.silence_advice()]))
        context.exit(EXIT_INCOMPLETE)


def _show_burst(bench: Bench, heard: Graded, as_json: bool, said: set[str]) -> None:
    if as_json:
        show_json(_as_json(bench, heard))
        sys.stdout.flush()
        for note in set(heard.burst.notes) - said:
            said.add(note)
            say(note)
        return
    marks = (SIMULATION_MARK if bench.simulated else "", ORIGIN_MARKS.get(bench.tester.origin, ""))
    when = heard.burst.time_s
    title = phrase("Burst") if when is None else phrase("Burst at {seconds:.3f} s", seconds=when)
    show(". ".join(map(wording, filter(None, (title, *marks)))), bold=True)
    show_message(heard.message, table=False)
    if heard.burst.mode:
        show_line(phrase("Mode"), sync_words("normal" if heard.distress else heard.mode or "", not heard.distress))
    for line in describe_measurements(heard.burst):
        show_line(phrase("Measured"), line)
    for note in heard.burst.notes:
        show_line(phrase("Note"), note)
    show()


def _as_json(bench: Bench, heard: Graded) -> dict[str, Any]:
    values = heard.message.values
    return {
        **values,
        "message": payload(heard.message),
        "corrected_bits": len(values.get("corrected", {}).get("flipped_bits", ())),
        "mode": heard.mode,
        "form": heard.burst.form,
        "time_s": heard.burst.time_s,
        "measurements": dict(heard.burst.measurements),
        "uncertainties": dict(heard.burst.uncertainties),
        "frequency_hz": heard.burst.frequency_hz,
        "level_dbfs": heard.burst.level_dbfs,
        "notes": list(heard.burst.notes),
        "simulated": bench.simulated,
        "origin": bench.tester.origin,
    }
