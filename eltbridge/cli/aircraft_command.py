"""`eltbridge aircraft`."""

from pathlib import Path
from typing import Any

import click

from ..files.dates import today
from ..files.prose import tidy
from ..files.writing import check_free, require_suffix, save_as
from ..findings import Finding, phrase
from ..fleet.aircraft import AircraftFile, EltState, aircraft_file, enter
from ..message.errors import InputError
from ..papers.confirmation import read_confirmation
from ..store.records import open_store
from .columns import padded
from .options import overwrite_option
from .output import json_option, say, show, show_json
from .wording import wording

_RUNS_SHOWN = 5
_ORIGINS = {"typed": "aircraft.typed", "replayed": "aircraft.replayed"}
_STAGES = {
    None: "aircraft.stage.none", "applied": "aircraft.stage.applied", "assigned": "aircraft.stage.assigned",
    "coded": "aircraft.stage.coded", "proven": "aircraft.stage.proven", "registered": "aircraft.stage.registered",
}  # fmt: skip


@click.command()
@click.argument("mark")
@click.option("--elt", type=click.IntRange(1), metavar="N", help="Which ELT the next three are about.")
@click.option("--code", metavar="ID", help="Enter the code that the authority assigned.")
@click.option("--registered-on", metavar="DATE", help="Enter the day it was registered, or renewed.")
@click.option("--confirmation", type=Path, metavar="FILE", help="Attach the registration's confirmation.")
@click.option("--bundle", type=Path, metavar="FILE.pdf", help="Save the papers that the inspector asks for.")
@overwrite_option
@json_option
def aircraft(
    mark: str, elt: int | None, code: str | None, registered_on: str | None, confirmation: Path | None,
    bundle: Path | None, overwrite: bool, as_json: bool,
) -> None:  # fmt: skip
    """Show an aircraft's ELTs, and what to do next for each."""
    if bundle:  # Before anything is entered.
        require_suffix(bundle, ".pdf")
        check_free(bundle, overwrite)
    given = {"code": code, "registered_on": registered_on, "confirmation": confirmation and confirmation.name}
    changes: dict[str, Any] = {key: value for key, value in given.items() if value is not None}
    attachments = {confirmation.name: read_confirmation(confirmation)} if confirmation else {}
    with open_store(create=bool(changes)) as store:
        file = aircraft_file(store, mark, today())
        if not (file.known or code):
            raise InputError(Finding("aircraft.unknown", "start_aircraft_file", mark=file.mark))
        if changes:
            if elt is None and len(file.elts) > 1:
                raise InputError(Finding("aircraft.which_elt", "choose_elt", mark=file.mark, n=len(file.elts)))
            if not code and (elt or 1) > len(file.elts):
                raise InputError(Finding("aircraft.no_such_elt", mark=file.mark, number=str(elt or 1)))
            enter(store, mark, {"elt": [changes | {"number": elt or 1}]}, attachments)
            file = aircraft_file(store, mark, today())
        if bundle:
            from ..papers.bundle import render_bundle  # The PDF libraries are slow to import.

            save_as(bundle, ".pdf", render_bundle(file, store, wording.chosen), overwrite)
            say(phrase("Bundle saved as {path:path}", path=bundle))
    if as_json:
        show_json(file.to_dict())
    else:
        _show(file)


def _words(*parts: str | None) -> str:
    return "  ".join(wording(part) for part in parts if part)


def _show(file: AircraftFile) -> None:
    show(_words(file.mark, file.job.aircraft["model"], file.job.operator["name"]), bold=True)
    for state in file.elts:
        elt = state.elt
        serial = elt.serial_number and Finding("sighting.serial", serial=elt.serial_number)
        show()
        head = padded(wording(phrase("ELT {number}:", number=elt.number)), 0)
        show(_words(elt.code.hex_id if elt.code else "", elt.model, serial), head, bold=True)
        for label, said in _rows(state):
            if said:
                show(wording(said), "  " + padded(wording(label), 14))
    if file.runs:
        show()
        show(phrase("Latest real runs"), bold=True)
    for run in file.runs[:_RUNS_SHOWN]:
        origin = Finding(_ORIGINS[run["origin"]]) if run["origin"] in _ORIGINS else ""
        show(_words(tidy(run["id"]), Finding(f"verdict.{run['verdict']}"), tidy(run["expected_id"]), origin), "  ")


def _rows(state: EltState) -> list[tuple[str, str | None]]:
    proof = state.proof_due and state.proof_basis != state.trouble
    registered, confirmation = state.registered_on, state.confirmation
    dates = {"day": registered, "due": state.registration_due}
    return [
        (phrase("Stage"), Finding(_STAGES[state.stage])),
        (phrase("Problem"), state.trouble),
        (phrase("Proof"), Finding("aircraft.proof", due=state.proof_due, basis=state.proof_basis) if proof else None),
        (phrase("Registration"), Finding("aircraft.registered", "", **dates) if registered else None),
        (phrase("Confirmation"), confirmation and confirmation.name),
        (phrase("Next"), state.next),
    ]
