"""The authorities that we ship, and those that a user has dropped into the data folder."""

from dataclasses import replace
from functools import cache
from pathlib import Path

from ..files.home import home
from ..findings import Finding
from ..message.errors import InputError
from .authority import Authority
from .authority_file import load_authority
from .evaluate import Rulebook

NO_AUTHORITY = "none"
_ALIASES = {"uk": "gb", "usa": "us"}


@cache
def _shipped() -> dict[str, Authority]:
    return {path.stem: load_authority(path) for path in sorted(Path(__file__).with_name("authorities").glob("*.toml"))}


class Catalogue:
    """The user's files are read once, when this is made. They come before ours, and every printout names them."""

    def __init__(self) -> None:
        self.authorities: dict[str, Authority] = {}
        for path in sorted((home() / "authorities").glob("[!.]*.[Tt][Oo][Mm][Ll]")):
            own = load_authority(path)
            for other in self.authorities.values():
                if shared := set(own.countries) & set(other.countries):
                    raise InputError(
                        Finding("authority.rivals", "keep_one", path=path, other=other.code, country=min(shared))
                    )
            self.authorities[own.code] = replace(own, name=Finding("authority.own_file", name=own.name, path=path.name))
        self.authorities |= {code: each for code, each in _shipped().items() if code not in self.authorities}

    def find(self, code: str | None, country: int) -> Authority | None:
        """The one named, or else the one that governs the country."""
        if code is None:
            return next((each for each in self.authorities.values() if country in each.countries), None)
        if code.lower() == NO_AUTHORITY:
            return None
        if found := self.authorities.get(code.lower()) or self.authorities.get(_ALIASES.get(code.lower(), "")):
            return found
        raise InputError(
            Finding("authority.unknown", "choose_from", name=code, choices=[*self.authorities, NO_AUTHORITY])
        )

    def rulebook(self, code: str | None, country: int) -> Rulebook:
        return Rulebook(self.find(code, country), tuple(self.authorities.values()))
