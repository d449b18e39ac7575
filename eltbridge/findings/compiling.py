"""Compiles a catalogue with Babel, keyed by code. The wheel's build runs this too, so it imports nothing of ours."""

import os
from pathlib import Path

from babel import Locale
from babel.messages.catalog import Catalog
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po

_TAKES_ARTICLE = ("USA", "United ", "Netherlands", "Bahamas", "Philippines", "Czech Republic")


def compile_catalogue(source: Path) -> Path:
    english = source.suffix == ".pot"
    locale = Locale.parse("en" if english else source.stem)
    with source.open("rb") as stream:
        written = read_po(stream, locale)
    compiled = Catalog(locale)
    compiled.mime_headers = [each for each in written.mime_headers if each[0] == "Plural-Forms"]
    for message in written:
        if message.id and not (message.fuzzy and not english):
            key = message.context or (message.id if isinstance(message.id, str) else message.id[0])
            compiled.add((key, key) if message.pluralizable else key, message.id if english else message.string)
    compiled.add("language.name", locale.display_name)
    compiled.add("language.direction", locale.text_direction)
    for line in (source.parents[2] / "message/countries.txt").read_text(encoding="utf-8").splitlines()[1:]:
        iso, name, codes = line.split("|")
        name = f"the {name}" if name.startswith(_TAKES_ARTICLE) else name
        for code in codes.split():
            compiled.add(f"country.{code}", name if english else locale.territories.get(iso, name))
    target, draft = source.with_name(f"{locale}.mo"), source.with_name(f"{os.getpid()}.part")
    with draft.open("wb") as stream:
        write_mo(stream, compiled)
    return draft.replace(target)
