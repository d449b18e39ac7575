"""`eltbridge encode`."""

from typing import Any

import click

from ..message import encoder
from ..rules.catalogue import Catalogue
from ..rules.check import Status
from .options import identity_options
from .output import json_option, say, show_json
from .render import show_message


@click.command()
@identity_options
@click.option("--position", metavar="LAT,LON", help="Put this position in the burst.")
@click.option("--long", is_flag=True, help="Give a user protocol's long (user-location) message.")
@click.option("--navigation", type=click.Choice(["internal", "external"]), help="The position source bit.")
@click.option("--activation", metavar="HOW", help="The activation field, in the words that `decode` shows.")
@click.option("--altitude", "altitude_m", type=float, metavar="METRES", help="The altitude, where the message has one.")
@click.option("--cancellation", is_flag=True, help="Give the cancellation message.")
@click.option("--distress-tracking", is_flag=True, help="With --protocol sgb: the beacon is an ELT(DT).")
@json_option
def encode(as_json: bool, **fields: Any) -> None:
    """Compute the ID and self-test burst of an identity."""
    message = encoder.encode(**fields)
    for check in Catalogue().rulebook(None, message.country).check(message, {}):
        if check.status in (Status.FAIL, Status.WARN):
            say(f"Warning: {check.detail}", fg="yellow")
    if as_json:
        show_json({**message.to_dict(), "self_test_burst": message.hex})
    else:
        show_message(message)
