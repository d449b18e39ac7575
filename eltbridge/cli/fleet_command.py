"""`eltbridge fleet`."""

from pathlib import Path

import click

from ..files.dates import ORDERS, Order, today
from ..files.writing import save_as
from ..fleet.audit import audit
from ..fleet.beacon_list import Beacon, read_list
from ..fleet.due import DEFAULT_WITHIN_DAYS, duties
from ..store.records import open_store
from .options import overwrite_option, together
from .output import EXIT_FAIL, json_option, say, show, show_json
from .terminal import choose

_list_options = together(
    click.option("--dates", type=click.Choice(ORDERS), help="How to read a date such as 01/02/2026."),
    click.option("--encoding", metavar="NAME", help="A CSV file's encoding, where it is not Unicode or Hebrew."),
    json_option,
)


def _ask_order(question: str) -> Order | None:
    answers = {word: order for order in ORDERS for word in (order[0], order, order.split("-")[0])}
    return choose(f"{question} Does this list put the day or the month first? [d/m]", {**answers, "": None})


def _read(path: Path, dates: Order | None, encoding: str | None) -> list[Beacon]:
    listed = read_list(path, dates, encoding, _ask_order)
    for note in listed.notes:
        say(note)
    return listed.beacons


@click.group()
def fleet() -> None:
    """Check an operator's list of beacons (CSV, XLSX or XLS), and see what falls due."""


@fleet.command()
@click.argument("path", type=Path, metavar="FILE")
@click.option("--authority", metavar="CODE|none", help="Whose rules apply.  [default: each ID's country's]")
@_list_options
def check(path: Path, authority: str | None, dates: Order | None, encoding: str | None, as_json: bool) -> None:
    """Decode each ID and report what is wrong. Exit status 1 if anything is."""
    beacons, faulty = _read(path, dates, encoding), 0
    for line in audit(beacons, authority):
        faulty += bool(line["problems"])
        if as_json:
            show_json(line)
            continue
        verdict = "PROBLEM" if line["problems"] else "; ".join(["ok", *line["conditions"]])
        show(
            f"{line['place']:10} {line['registration']:8} {line['hex_id'] or '':15}  {verdict}",
            bold=bool(line["problems"]),
        )
        for text in (*line["problems"], *(f"Warning: {warning}" for warning in line["warnings"])):
            show(f"    {text}")
    say(f"{len(beacons)} beacon(s), {faulty} with problems. This checks the list, not the beacons themselves.")
    click.get_current_context().exit(EXIT_FAIL if faulty else 0)


@fleet.command()
@click.argument("path", type=Path, metavar="[FILE]", required=False)
@click.option(
    "--within", type=click.IntRange(0, 36_500), default=DEFAULT_WITHIN_DAYS, show_default=True, metavar="DAYS"
)
@click.option("--all", "everything", is_flag=True, help="List later dates too.")
@click.option("--calendar", type=Path, metavar="FILE.ics", help="Write every known date to a calendar file.")
@overwrite_option
@_list_options
def due(
    path: Path | None, within: int, everything: bool, calendar: Path | None, overwrite: bool, dates: Order | None,
    encoding: str | None, as_json: bool,
) -> None:  # fmt: skip
    """List registrations, proofs of coding and batteries that are overdue, due or unknown."""
    beacons = _read(path, dates, encoding) if path else None
    with open_store() as store:
        found = duties(beacons, store, today())
    if calendar:
        from ..fleet.calendar_file import calendar_of

        save_as(calendar, ".ics", calendar_of(found), overwrite)
        say(f"Calendar saved as {calendar}")
    lines = [line for duty in found if (line := duty.to_dict(today(), within))["status"] != "later" or everything]
    for line in lines:
        if as_json:
            show_json(line)
        else:
            when = f"{line['status'].upper():8} {line['due'] or '':10}"
            show(f"{when}  {line['registration']:8} {line['hex_id'] or '':15}  {line['what']:12}  {line['basis']}")
    if not lines:
        say(
            f"Nothing falls due within {within} days."
            if found
            else "There is no real PASS in the records. Give a list."
        )
