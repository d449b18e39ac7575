"""`eltbridge devices`."""

import click

from ..bench.discovery import discover
from ..findings import Finding, phrase
from ..findings.languages import knows
from .columns import padded
from .output import json_option, show, show_json
from .wording import wording


@click.command()
@json_option
def devices(as_json: bool) -> None:
    """List the drivers, serial ports and known USB devices."""
    found = discover()
    if as_json:
        show_json(found)
        return
    show(phrase("Drivers"), bold=True)
    for driver in found["drivers"]:
        roles = [Finding(key) if knows(key := f"role.{role}") else role for role in driver["roles"]]
        hardware = phrase("has met real hardware" if driver["met_hardware"] else "has not met real hardware")
        lines = [
            driver["summary"],
            phrase("{roles}; write {example:device}", roles=roles, example=driver["example"]),
            phrase("wire format: {source}; {hardware}", source=driver["wire_source"], hardware=hardware),
        ]
        show("\n".join(map(wording, lines)), padded(f"  {driver['name']}", 13))
        for option, meaning in driver["options"].items():
            show(meaning, f"{'':15}{option}=  ")
    for title, entries, name in (
        (phrase("Serial ports"), found["ports"], "port"),
        (phrase("Known USB devices"), found["usb"], "usb_id"),
    ):
        show(title, bold=True)
        for entry in entries:
            hint = wording(phrase("(may be {drivers})", drivers=entry["may_be"])) if entry["may_be"] else ""
            show(f"{entry.get('description', '')}  {hint}".strip(), f"  {entry[name]}  ")
        if not entries:
            show(phrase("none found"), "  ")
    for note in found["notes"]:
        show(note)
