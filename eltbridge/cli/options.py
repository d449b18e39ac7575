"""Options that several commands share."""

from collections.abc import Callable
from functools import partial, wraps
from typing import Any, TypeVar

import click

from ..message.encoder import ENCODABLE, HOMERS
from .commands import Option

F = TypeVar("F", bound=Callable[..., Any])
option = partial(click.option, cls=Option)


def together(*options: Callable[[Any], Any]) -> Callable[[F], F]:
    def decorate(command: F) -> F:
        for each in reversed(options):
            command = each(command)
        return command

    return decorate


def _as_identity(command: Callable[..., None]) -> Callable[..., None]:
    """Hands the identity over as one argument: its `operator` and `address` are not the job's."""

    @wraps(command)
    def call(**given: object) -> None:
        params = click.get_current_context().command.params
        names = [str(each.name) for each in params if getattr(each, "section", "") in ("identity", "protocols")]
        identity = {name: given.pop(name) for name in names}
        command(identity={name: value for name, value in identity.items() if value is not None}, **given)

    return call


_usual, _rare = partial(option, section="identity"), partial(option, section="protocols")
overwrite_option = click.option("--overwrite", is_flag=True, help="Replace a file of that name.")
address_options = together(
    _usual("--address", metavar="HEX", help="The 24-bit aircraft address, as 6 hex digits."),
    _usual("--address-octal", metavar="OCTAL", help="The same, as 8 octal digits."),
)
identity_options = together(
    address_options,
    _usual("--tail", metavar="MARK", help="The registration mark, with its hyphen."),
    _usual("--operator", metavar="AAA", help="The operator's three-letter designator."),
    _usual("--serial", type=int, metavar="N", help="The serial number in the ID."),
    _usual("--country", type=int, metavar="N", help="The country code; 428 by default."),
    _usual("--elt-number", type=int, metavar="N", help="0, the default, for the aircraft's first ELT."),
    _rare("--protocol", metavar="NAME", help=f"One of: {', '.join(ENCODABLE)}."),
    _rare("--tac", type=int, metavar="N", help="The type approval certificate number."),
    _rare("--homer", type=click.Choice(list(HOMERS)), help="The homing signal; 121.5 by default."),
    _rare("--operator-serial", type=int, metavar="N", help="With --protocol sgb: the operator's own number."),
    _rare("--national-use", type=int, metavar="N", help="Bits 74-83 of a serial user ID with no TAC."),
    _rare("--national-use-serial", type=int, metavar="N", help="Bits 64-73 of a serial-number user ID."),
    _rare("--data", metavar="HEX", help="The free bits of a test protocol."),
    _as_identity,
)
