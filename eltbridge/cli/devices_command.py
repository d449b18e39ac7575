"""`eltbridge devices`."""

import click

from ..bench.discovery import discover
from .output import json_option, show, show_json


@click.command()
@json_option
def devices(as_json: bool) -> None:
    """List the drivers, serial ports and known USB devices."""
    found = discover()
    if as_json:
        show_json(found)
        return
    show("Drivers", bold=True)
    for driver in found["drivers"]:
        hardware = "has met real hardware" if driver["met_hardware"] else "has not met real hardware"
        show(f"  {driver['name']:11}{driver['summary']}")
        show(f"{'':13}{', '.join(driver['roles'])}; write {driver['example']}")
        show(f"{'':13}wire format: {driver['wire_source']}; {hardware}")
        for option, meaning in driver["options"].items():
            show(f"{'':15}{option}=  {meaning}")
    for title, entries, name in (
        ("Serial ports", found["ports"], "port"),
        ("Known USB devices", found["usb"], "usb_id"),
    ):
        show(title, bold=True)
        for entry in entries:
            hint = f"  (may be {' or '.join(entry['may_be'])})" if entry["may_be"] else ""
            show(f"  {entry[name]}  {entry.get('description', '')}{hint}")
        if not entries:
            show("  none found")
    for note in found["notes"]:
        show(note)
