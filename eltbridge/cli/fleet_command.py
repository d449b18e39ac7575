"""`eltbridge fleet`."""

from pathlib import Path
from typing import Any

import click

from ..files.dates import ORDERS, Order, today
from ..files.writing import save_as
from ..findings import Wording, phrase
from ..fleet.audit import audit
from ..fleet.beacon_list import Beacon, read_list
from ..fleet.due import duties
from ..fleet.duties import DEFAULT_WITHIN_DAYS
from ..store.records import open_store
from .columns import padded
from .commands import Group
from .options import overwrite_option, together
from .output import EXIT_FAIL, json_option, say, show, show_json
from .terminal import choose
from .wording import wording

_STATES = {"overdue": phrase("OVERDUE"), "due": phrase("DUE"), "later": phrase("LATER"), "unknown": phrase("UNKNOWN")}
_DUTIES = {"registration": phrase("registration"), "proof": phrase("proof"), "battery": phrase("battery")}
_list_options = together(
    click.option("--dates", type=click.Choice(ORDERS), help="How to read a date such as 01/02/2026."),
    click.option("--encoding", metavar="NAME", help="A CSV file's encoding, where it is not Unicode or Hebrew."),
    json_option,
)


def _ask_order(question: str) -> Order | None:
    answers: dict[str, Order | None] = {
        word: order for order in ORDERS for word in (order[0], order, order.split("-")[0])
    }
    answers |= {"יום": answers["d"], "חודש": answers["m"], "": None}
    return choose(phrase("{question} Does this list put the day or the month first? [d/m]", question=question), answers)


def _read(path: Path, dates: Order | None, encoding: str | None) -> list[Beacon]:
    listed = read_list(path, dates, encoding, _ask_order)
    for note in listed.notes:
        say(note)
    return listed.beacons


def _beacon(line: dict[str, Any]) -> str:
    return padded(wording(line["registration"]), 9) + padded(wording(line["hex_id"] or ""), 17)


@click.group(cls=Group)
def fleet() -> None:
    """Check an operator's list of beacons, and see what falls due.

    The list may be CSV, XLSX or XLS.
    """


@fleet.command()
@click.argument("path", type=Path, metavar="FILE")
@click.option("--authority", metavar="CODE|none", help="Whose rules apply; by default each ID's country's.")
@_list_options
def check(path: Path, authority: str | None, dates: Order | None, encoding: str | None, as_json: bool) -> None:
    """Decode each ID and report what is wrong. Exit status 1 if anything is."""
    beacons, faulty = _read(path, dates, encoding), 0
    for line in audit(beacons, authority):
        faulty += bool(line["problems"])
        if as_json:
            show_json(line)
            continue
        verdict = "; ".join(
            map(wording, [phrase("PROBLEM")] if line["problems"] else [phrase("ok"), *line["conditions"]])
        )
        show(verdict, padded(wording(line["place"]), 11) + _beacon(line), bold=bool(line["problems"]))
        for text in (*line["problems"], *(phrase("Warning: {what}", what=warning) for warning in line["warnings"])):
            show(text, "    ")
    say(
        phrase(
            "{n} beacon, {faulty} with problems.", "{n} beacons, {faulty} with problems.", n=len(beacons), faulty=faulty
        )
    )
    say(phrase("This checks the list, not the beacons themselves."))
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
    """List the registrations, proofs and batteries that are due.

    Those that are overdue, or of unknown date, are listed too.
    """
    beacons = _read(path, dates, encoding) if path else None
    with open_store() as store:
        found = duties(beacons, store, today())
    if calendar:
        from ..fleet.calendar_file import calendar_of

        save_as(calendar, ".ics", calendar_of(found, Wording(wording.chosen or "en")), overwrite)
        say(phrase("Calendar saved as {path:path}", path=calendar))
    lines = [line for duty in found if (line := duty.to_dict(today(), within))["status"] != "later" or everything]
    for line in lines:
        if as_json:
            show_json(line)
        else:
            when = padded(wording(_STATES[line["status"]]), 9) + padded(wording(line["due"] or ""), 12)
            show(_DUTIES[line["what"]], when + _beacon(line))
            show(line["basis"], "    ")
    if not found:
        say(phrase("There is no real PASS in the records. Give a list."))
    elif not lines:
        say(phrase("Nothing falls due within {n} day.", "Nothing falls due within {n} days.", n=within))
