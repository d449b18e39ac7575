"""`eltbridge encode`."""

from functools import partial
from typing import Any

import click

from ..findings import phrase
from ..message import encoder
from ..rules.catalogue import Catalogue
from ..rules.check import Status
from .commands import SectionedCommand
from .options import identity_options, option
from .output import json_option, say, show_json
from .render import show_message

_burst = partial(option, section="burst")


@click.command(cls=SectionedCommand)
@identity_options
@_burst("--position", metavar="LAT,LON", help="Put this position in the burst.")
@_burst("--long", is_flag=True, help="Give a user protocol's long (user-location) message.")
@_burst("--navigation", type=click.Choice(["internal", "external"]), help="The position source bit.")
@_burst("--activation", metavar="HOW", help="The activation field, in the English that `decode` shows.")
@_burst("--altitude", "altitude_m", type=float, metavar="METRES", help="The altitude, where the message has one.")
@_burst("--cancellation", is_flag=True, help="Give the cancellation message.")
@_burst("--distress-tracking", is_flag=True, help="With --protocol sgb: the beacon is an ELT(DT).")
@json_option
def encode(identity: dict[str, Any], as_json: bool, **burst: Any) -> None:
    """Compute the ID and self-test burst of an identity."""
    message = encoder.encode(**identity, **burst)
    for check in Catalogue().rulebook(None, message.country).check(message, {}):
        if check.status in (Status.FAIL, Status.WARN):
            say(phrase("Warning: {what}", what=check.detail), fg="yellow")
    if as_json:
        show_json({**message.to_dict(), "self_test_burst": message.hex})
    else:
        show_message(message)
