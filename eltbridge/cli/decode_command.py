"""`eltbridge decode`."""

from collections.abc import Iterator

import click

from ..findings import code_of, phrase
from ..message.decoder import Found, try_decode
from ..message.errors import InputError
from .output import EXIT_REFUSED, json_option, say_error, show, show_json
from .render import show_message
from .wording import in_english


@click.command()
@click.argument("codes", nargs=-1, metavar="HEX...")
@click.option("--file", "path", metavar="FILE", help="Decode each code in a text file; - is standard input.")
@json_option
@click.pass_context
def decode(context: click.Context, codes: tuple[str, ...], path: str | None, as_json: bool) -> None:
    """Decode beacon IDs and messages."""
    if bool(codes) == (path is not None):
        raise InputError(phrase("Give hex codes, or --file with a file of them."))
    count = refused = 0
    for line, text, message, error in _from_arguments(codes) if path is None else _from_file(path):
        count += 1
        if message is None:
            refused += 1
            _report_refusal(line, text, error, as_json)
        elif as_json:
            show_json(message.values)
        else:
            if count > 1:
                show()
            show_message(message, table=path is None)
    if not count:
        raise InputError(phrase("{path:path} holds no beacon code. Give one ID or message on each line.", path=path))
    if refused:
        context.exit(EXIT_REFUSED)


def _from_arguments(codes: tuple[str, ...]) -> list[Found]:
    """A code pasted in its groups of five arrives as several arguments."""
    if len(codes) > 1 and all(len(code) <= 6 for code in codes) and (whole := try_decode(" ".join(codes))).message:
        return [whole]
    return [try_decode(code) for code in codes]


def _from_file(path: str) -> Iterator[Found]:
    from ..files.hexlines import read_list  # Its patterns take long to compile.
    from ..files.text import open_binary, read_lines

    with open_binary(path) as stream:
        yield from read_list(read_lines(stream, path))


def _report_refusal(line: int, text: str, error: str, as_json: bool) -> None:
    if as_json:
        show_json(
            {"input": text, "error": in_english(error), "code": code_of(error)} | ({"line": line} if line else {})
        )
    say_error(phrase("line {line}: {error}", line=line, error=error) if line else error)
