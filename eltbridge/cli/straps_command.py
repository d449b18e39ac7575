"""`eltbridge straps`."""

from pathlib import Path

import click

from ..files.writing import save_as
from ..findings import phrase
from ..message.address import given_address, grounded_lines, octal
from ..message.errors import InputError
from .options import address_options, overwrite_option
from .output import json_option, say, show, show_json
from .wording import wording


@click.command()
@address_options
@click.option("--output", type=Path, metavar="FILE.pdf", help="Save a picture to print.")
@overwrite_option
@json_option
def straps(address: str | None, address_octal: str | None, output: Path | None, overwrite: bool, as_json: bool) -> None:
    """Show which ADDRESS straps to ground for an aircraft address."""
    digits = given_address(address, address_octal)
    if digits is None:
        raise InputError(phrase("Give the aircraft's address with --address or --address-octal."))
    grounded = grounded_lines(int(digits, 16))
    if output:
        from ..papers.straps_picture import render_straps

        save_as(output, ".pdf", render_straps(digits, wording.chosen or "en"), overwrite)
        say(phrase("Picture saved as {path:path}", path=output))
    if as_json:
        show_json({"address": digits, "octal": octal(digits), "grounded": grounded})
        return
    show(phrase("Address {address}, octal {octal}", address=digits, octal=octal(digits)), bold=True)
    for line in range(1, 25):
        wiring, state = ("1  o-----|", phrase("GROUND")) if line in grounded else ("0  o      ", phrase("open"))
        show(state, f"  ADDRESS {line:2}  {wiring} ")
    show(phrase("These are signal names. Take pin and switch numbers from the maker's manual."))
