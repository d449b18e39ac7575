"""`eltbridge simulate`."""

import contextlib

import click

from eltbridge.bench.record import SIMULATION_MARK
from eltbridge.message.errors import InputError

from .beacon import FAULTS, SimulatedBeacon
from .link_firmware import LinkFirmware
from .server import Server


@click.command(epilog="\b\nFaults:\n" + "\n".join(f"  {name:17} {effect}" for name, effect in FAULTS.items()))
@click.option("--pty", is_flag=True, help="Serve on a pseudo-terminal (not on Windows).")
@click.option(
    "--tcp",
    type=click.IntRange(0, 65535),
    metavar="PORT",
    help="Serve on loopback; 0, the default, picks a port.",
)
@click.option("--fault", type=click.Choice(list(FAULTS)), metavar="NAME", help="Give the beacon a fault.")
@click.option("--id", "hex_id", metavar="HEX", help="The ID it starts with, instead of its US factory code.")
@click.option("--long", is_flag=True, help="Send user protocols as long (user-location) messages.")
def simulate(pty: bool, tcp: int | None, fault: str | None, hex_id: str | None, long: bool) -> None:
    """Serve a simulated ELT until Ctrl-C. The first line of output is the DEVICE to use."""
    if pty and tcp is not None:
        raise InputError("Give --pty or --tcp, not both.")
    connect = LinkFirmware(SimulatedBeacon(fault or "", hex_id, long)).connect
    server = Server()
    click.echo(f"link:{server.add_pty(connect) if pty else server.add_tcp(connect, tcp or 0)}")
    click.echo(f"{SIMULATION_MARK}. The beacon keeps its memory until you press Ctrl-C.", err=True)
    with contextlib.suppress(KeyboardInterrupt):
        server.run()
