"""Results go to standard output; everything else to standard error."""

import contextlib
import os
import sys
import threading
from collections.abc import Callable, Iterator
from typing import Any, TextIO

import click

from ..findings import Finding, phrase
from .columns import fitted
from .wording import wording

EXIT_FAIL, EXIT_REFUSED, EXIT_INCOMPLETE = 1, 2, 3

json_option = click.option("--json", "as_json", is_flag=True, help="Put JSON alone on standard output.")
_speaking = threading.RLock()
_passing = 0  # The length of the line that the next output must wipe.
_notices: list[tuple[tuple[str, ...], dict[str, Any]]] = []
_holders: list[Callable[[Callable[[], None]], object]] = []


def worded(said: str, head: str = "") -> str:
    """A plain string is taken to be worded already."""
    return fitted(wording(said) if isinstance(said, Finding) else said, head)


def say(said: str, **style: Any) -> None:
    try:
        say_over("")
        click.secho(worded(said), err=True, **style)
    except OSError:  # A closed terminal must not stop the Record being saved.
        give_up_on(sys.stderr)


def say_error(error: object, **style: Any) -> None:
    say(phrase("Error: {error}", error=error), **style)


def notice(*lines: str, **style: Any) -> None:
    """Says lines together, from any thread, and above the prompt if one is showing."""
    with _speaking:
        _notices.append((lines, style))
        if _holders:
            _holders[-1](_say_notices)
        else:
            _say_notices()


@contextlib.contextmanager
def holding_notices(make_room: Callable[[Callable[[], None]], object]) -> Iterator[None]:
    """For a prompt: `make_room` is given the function that says them, to call when it has cleared the line."""
    with _speaking:
        _holders.append(make_room)
    try:
        yield
    finally:
        with _speaking:
            _holders.pop()
            _say_notices()


def _say_notices() -> None:
    with _speaking:
        while _notices:
            lines, style = _notices.pop(0)
            for line in lines:
                say(line, **style)


def give_up_on(stream: TextIO) -> None:
    """Python flushes again at exit, and a second failure would replace the exit status."""
    with contextlib.suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def say_over(text: str) -> None:
    """A passing line on a terminal, which the next output overwrites."""
    global _passing
    if (text or _passing) and sys.stderr.isatty():
        click.echo(f"{text:{_passing}}\r", err=True, nl=False)
        _passing = len(text)


def show(said: str = "", head: str = "", **style: Any) -> None:
    say_over("")
    click.secho(worded(said, head), **style)


def show_json(value: Any) -> None:
    import json

    say_over("")
    sys.stdout.write(json.dumps(value) + "\n")
