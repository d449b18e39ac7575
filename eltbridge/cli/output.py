"""Results go to standard output; everything else to standard error."""

import contextlib
import json
import re
import sys
from typing import Any

import click

EXIT_FAIL, EXIT_REFUSED, EXIT_INCOMPLETE = 1, 2, 3

json_option = click.option("--json", "as_json", is_flag=True, help="Put JSON alone on standard output.")
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def harmless(text: str) -> str:
    """A file's or a device's text must not steer the terminal."""
    return _CONTROL.sub(" ", text)


def say(text: str, **style: Any) -> None:
    with contextlib.suppress(OSError):  # A closed terminal must not stop the Record being saved.
        click.secho(harmless(text), err=True, **style)


def show(text: str = "", **style: Any) -> None:
    click.secho(harmless(text), **style)


def show_json(value: Any) -> None:
    sys.stdout.write(json.dumps(value) + "\n")
