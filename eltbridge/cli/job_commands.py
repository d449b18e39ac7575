"""`eltbridge program` and `eltbridge verify`."""

import sys
from collections.abc import Callable
from typing import Any

import click

from .. import jobs
from ..bench.job import DEFAULT_TIMEOUT_S, KINDS
from ..bench.record import Record, Verdict
from ..message.assigned import assigned_id
from ..message.errors import InputError
from ..papers.saving import EvidenceError
from ..settings import load_settings
from .options import identity_options, take_identity, together
from .output import EXIT_FAIL, EXIT_INCOMPLETE, EXIT_REFUSED, give_up_on, json_option, say, show_json
from .render_record import show_record
from .terminal import TerminalOperator

tester_option = click.option("--tester", metavar="DEVICE", help="What hears the burst.  [default: the setting]")
timeout_option = click.option(
    "--timeout",
    type=float,
    default=DEFAULT_TIMEOUT_S,
    show_default=True,
    metavar="S",
    help="Seconds to listen.",
)
trace_option = click.option("--trace", metavar="FILE", help="Record the serial and USB conversations.")
_job_options = together(
    click.option("--expect", metavar="HEX", help="The code that the authority assigned."),
    click.option("--job", metavar="FILE", help="A job file, with the code and the details."),
    click.option("--elt", type=int, metavar="N", help="Which of the job file's ELTs, counting from 1."),
    tester_option,
    click.option("--report", metavar="FILE.pdf", help="Where the printout goes.  [default: a new name, here]"),
    click.option("--overwrite", is_flag=True, help="Replace a printout or trace of that name."),
    json_option,
    timeout_option,
    click.option("--authority", metavar="CODE|none", help="Whose rules apply.  [default: the ID's country's]"),
    click.option("--technician", metavar="NAME", help="Who does the job."),
    click.option("--aircraft", metavar="MARK", help="The aircraft's mark, where the ID does not hold it."),
    click.option("--elt-model", metavar="TEXT", help="The ELT's maker and model."),
    click.option("--elt-serial", metavar="TEXT", help="The serial number on the ELT's label."),
    click.option("--replaces", metavar="SERIAL", help="The serial number of the ELT that this one replaces."),
    click.option("--photo", "photos", metavar="FILE", multiple=True, help="Attach a photograph; may be repeated."),
    click.option("--kind", type=click.Choice(KINDS), help="Whether the ELT is fixed or portable."),
    click.option("--position-source/--no-position-source", default=None, help="Whether it has GPS or an FMS feed."),
    click.option("--dongle/--no-dongle", default=None, help="Whether a dongle or address straps are fitted."),
    click.option("--installed", is_flag=True, help="The ELT is in the aircraft, not on the bench."),
    click.option("--short-self-test", is_flag=True, help="State that this model's self-test stops at bit 112."),
    click.option("--calibrated", is_flag=True, help="State that the receiver is calibrated: rf checks can then fail."),
    click.option("--position", metavar="LAT,LON", help="Check the burst's position against this one."),
    click.option("--position-feed", metavar="DEVICE", help="What sends that position to the ELT."),
    click.option("--homer-meter", metavar="DEVICE", help="What checks the 121.5 MHz homer: tinysa:PORT, or ear."),
    trace_option,
    identity_options,
)


@click.command()
@click.option("--programmer", metavar="DEVICE", help="What writes the ID.  [default: the setting]")
@click.option("--yes", "-y", is_flag=True, help="Write without asking.")
@_job_options
def program(yes: bool, **options: Any) -> None:
    """Write the assigned ID, verify the burst and print the evidence."""
    operator = TerminalOperator(options["timeout"], yes)
    if not (yes or operator.present):
        raise InputError("There is no terminal to confirm the write. Add --yes to write without asking.")
    _run(jobs.program, operator, options)


@click.command()
@_job_options
def verify(**options: Any) -> None:
    """Verify a beacon's burst and print the evidence; write nothing."""
    _run(jobs.verify, TerminalOperator(options["timeout"]), options)


def device_for(role: str, given: str | None) -> str:
    if device := given or getattr(load_settings(), role):
        return device
    raise InputError(
        f"Name the {role} with --{role}, or once with `eltbridge settings set {role} DEVICE`. "
        "`eltbridge devices` lists them."
    )


def _run(job: Callable[..., Record], operator: TerminalOperator, options: dict[str, Any]) -> None:
    as_json = options.pop("as_json")
    expect, identity = options.pop("expect"), take_identity(options)
    from_job_alone = options["job"] and expect is None and set(identity.values()) == {None}
    assigned = None if from_job_alone else assigned_id(expect, identity)
    for role in options.keys() & {"programmer", "tester"}:
        options[role] = device_for(role, options[role])
    given = {key: value for key, value in options.items() if value is not None}
    unsaved = None
    try:
        record = job(assigned, operator=operator, **given)
    except EvidenceError as error:
        record, unsaved = error.record, error
    try:
        _show(record, as_json)
    except OSError as error:  # The printout is saved, and the exit status must still be the verdict's.
        give_up_on(sys.stdout)
        say(f"The result could not be written to standard output: {error.strerror}.")
    if unsaved:
        say(f"Error: {unsaved}", fg="red", bold=True)
    click.get_current_context().exit(_exit_status(record, saved=unsaved is None))


def _show(record: Record, as_json: bool) -> None:
    if as_json:
        show_json(record.to_dict())
        say(". ".join([*record.marks, f"{record.verdict}: {record.headline}"]))
    else:
        show_record(record)
    sys.stdout.flush()


def _exit_status(record: Record, saved: bool) -> int:
    if record.verdict is Verdict.FAIL:
        return EXIT_FAIL
    if record.stop and record.stop.kind == "input":
        return EXIT_REFUSED
    return 0 if record.verdict is Verdict.PASS and saved else EXIT_INCOMPLETE
