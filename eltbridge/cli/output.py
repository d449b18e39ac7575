"""Results go to standard output; everything else to standard error."""

import contextlib
import json
import os
import re
import sys
from typing import Any, TextIO

import click

EXIT_FAIL, EXIT_REFUSED, EXIT_INCOMPLETE = 1, 2, 3

json_option = click.option("--json", "as_json", is_flag=True, help="Put JSON alone on standard output.")
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def harmless(text: str) -> str:
    """A file's or a device's text must not steer the terminal."""
    return _CONTROL.sub(" ", text)


def say(text: str, **style: Any) -> None:
    try:
        click.secho(harmless(text), err=True, **style)
    except OSError:  # A closed terminal must not stop the Record being saved.
        give_up_on(sys.stderr)


def give_up_on(stream: TextIO) -> None:
    """Python flushes again at exit, and a second failure would replace the exit status."""
    with contextlib.suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def say_over(text: str) -> None:
    """A passing line on a terminal, which the next output overwrites."""
    if sys.stderr.isatty():
        click.echo(f"{text:50}\r", err=True, nl=False)


def show(text: str = "", **style: Any) -> None:
    click.secho(harmless(text), **style)


def show_json(value: Any) -> None:
    sys.stdout.write(json.dumps(value) + "\n")
