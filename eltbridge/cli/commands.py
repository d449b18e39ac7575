"""What click lacks: help in sections, `--language` on every command, and a suggestion for a mistyped one."""

from collections.abc import Iterable
from typing import Any

import click

from ..findings import phrase
from ..findings.languages import languages
from .wording import wording

SECTIONS = {
    "daily": "Daily options",
    "identity": "The identity",
    "printout": "For the printout",
    "facts": "Facts that the rules need",
    "instruments": "Instruments",
    "burst": "The burst",
    "protocols": "The identity, in other protocols",
    "": "Other options",
}


class Option(click.Option):
    def __init__(self, *args: Any, section: str = "", **settings: Any) -> None:
        super().__init__(*args, **settings)
        self.section = section


class SectionedCommand(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for section, title in SECTIONS.items():
            own = (each for each in self.get_params(ctx) if getattr(each, "section", "") == section)
            write_section(formatter, title, filter(None, (each.get_help_record(ctx) for each in own)))


def write_section(formatter: click.HelpFormatter, title: str, rows: Iterable[tuple[str, str]]) -> None:
    if rows := list(rows):
        with formatter.section(title):
            formatter.write_dl(rows, col_max=24)


def _choose_language(context: click.Context, _: click.Parameter, language: str | None) -> None:
    if language and not context.resilient_parsing:
        wording.choose(language)


def with_language(command: click.Command | None) -> click.Command | None:
    if command and not any("--language" in each.opts for each in command.params):
        click.option(
            "--language", type=click.Choice(languages(), case_sensitive=False), is_eager=True, expose_value=False,
            callback=_choose_language, help="The language; by default the setting's.",
        )(command)  # fmt: skip
    return command


class Group(click.Group):
    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return with_language(super().get_command(ctx, cmd_name))

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        if not (ctx.resilient_parsing or args[0].startswith("-") or self.get_command(ctx, args[0])):
            from difflib import get_close_matches

            names, typed = self.list_commands(ctx), args[0].lower()
            near = [name for name in names if name.startswith(typed)] or get_close_matches(typed, names, 1)
            if near:
                ctx.fail(phrase("There is no command {name:quoted}. Did you mean {near}?", name=args[0], near=near))
            ctx.fail(phrase("There is no command {name:quoted}. Choose from: {names}.", name=args[0], names=names))
        return super().resolve_command(ctx, args)
