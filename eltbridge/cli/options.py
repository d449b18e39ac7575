"""Options that several commands share."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from ..message.encoder import ENCODABLE, HOMERS

F = TypeVar("F", bound=Callable[..., Any])
IDENTITY_KEYS = (
    "address", "address_octal", "tail", "operator", "serial", "country", "protocol", "tac", "elt_number", "homer",
    "national_use", "national_use_serial", "data", "operator_serial",
)  # fmt: skip


def together(*options: Callable[[Any], Any]) -> Callable[[F], F]:
    def decorate(command: F) -> F:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


overwrite_option = click.option("--overwrite", is_flag=True, help="Replace a file of that name.")
address_options = together(
    click.option("--address", metavar="HEX", help="The 24-bit aircraft address, as 6 hex digits."),
    click.option("--address-octal", metavar="OCTAL", help="The same, as 8 octal digits."),
)
identity_options = together(
    address_options,
    click.option("--tail", metavar="MARK", help="The registration mark, with its hyphen."),
    click.option("--operator", metavar="AAA", help="The operator's three-letter designator."),
    click.option("--serial", type=int, metavar="N", help="The serial number in the ID."),
    click.option("--operator-serial", type=int, metavar="N", help="With --protocol sgb: the operator's own number."),
    click.option("--country", type=int, metavar="N", help="The country code.  [default: 428]"),
    click.option("--protocol", metavar="NAME", help=f"One of: {', '.join(ENCODABLE)}."),
    click.option("--tac", type=int, metavar="N", help="The type approval certificate number."),
    click.option("--elt-number", type=int, metavar="N", help="0 for the aircraft's first ELT.  [default: 0]"),
    click.option("--homer", type=click.Choice(list(HOMERS)), help="The homing signal.  [default: 121.5]"),
    click.option("--national-use", type=int, metavar="N", help="Bits 74-83 of a serial user ID with no TAC."),
    click.option("--national-use-serial", type=int, metavar="N", help="Bits 64-73 of a serial-number user ID."),
    click.option("--data", metavar="HEX", help="The free bits of a test protocol."),
)


def take_identity(options: dict[str, Any]) -> dict[str, Any]:
    return {key: options.pop(key) for key in IDENTITY_KEYS}
