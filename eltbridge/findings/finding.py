"""A finding: a stable code, its values, and perhaps a remedy."""

from collections.abc import Mapping
from datetime import date
from typing import Any, Self

from .languages import knows


class Finding(str):
    """As a string it is its English, so it stands wherever the first release had a sentence.

    A plain string is a finding with no code, and is shown as it is. Joining or formatting findings as strings
    loses their codes: make them the values of another.
    """

    code: str
    remedy: str
    values: Mapping[str, Any]

    def __new__(cls, code: str, /, remedy: str = "", **values: Any) -> Self:
        from .wording import ENGLISH

        values = {name: _plain(value) for name, value in values.items()}
        return cls._made(ENGLISH.compose(code, remedy, values), code, remedy, values)

    @classmethod
    def _made(cls, english: str, code: str, remedy: str, values: Mapping[str, Any]) -> Self:
        made = super().__new__(cls, english)
        made.code, made.remedy, made.values = code, remedy, values
        return made

    def __reduce__(self) -> tuple[Any, ...]:
        return self._made, (str(self), self.code, self.remedy, self.values)

    @classmethod
    def of(cls, said: object) -> str:
        """What an error says, with its code if it has one."""
        if isinstance(said, BaseException) and said.args and isinstance(said.args[0], Finding):
            return said.args[0]
        return said if isinstance(said, str) else getattr(said, "strerror", None) or str(said)

    def to_dict(self) -> dict[str, Any]:
        return {"code": self.code, "values": _stored(self.values), "remedy": self.remedy or None}

    @classmethod
    def from_dict(cls, data: Mapping[str, Any], english: str = "") -> str:
        """`english` is kept as it was stored, and stands alone if this catalogue cannot word the code."""
        try:
            if not knows(data["code"]):
                raise KeyError(data["code"])
            found = cls(data["code"], data.get("remedy") or "", **_restored(dict(data["values"]), nested=False))
        except (LookupError, TypeError, ValueError):
            if not english:
                raise
            return english
        return cls._made(english or found, found.code, found.remedy, found.values)


def phrase(english: str, plural: str = "", /, **values: Any) -> Finding:
    """A face's own words, or a term of the standard. Its English is its key in the catalogue."""
    return Finding(english, **values)


def code_of(said: str) -> str | None:
    return said.code if isinstance(said, Finding) else None


def _plain(value: Any) -> Any:
    """As JSON can hold it. The catalogue says of what kind each value is."""
    if isinstance(value, str | int | float | Mapping | None):
        return value
    if isinstance(value, list) or type(value) is tuple:
        return [_plain(each) for each in value]
    return value.isoformat() if isinstance(value, date) else Finding.of(value)


def _stored(value: Any) -> Any:
    if isinstance(value, Finding):
        return value.to_dict()
    if isinstance(value, Mapping):
        return {name: _stored(each) for name, each in value.items()}
    return [_stored(each) for each in value] if isinstance(value, list) else value


def _restored(value: Any, nested: bool = True) -> Any:
    if isinstance(value, dict):
        is_finding = nested and "code" in value
        return Finding.from_dict(value) if is_finding else {name: _restored(each) for name, each in value.items()}
    return [_restored(each) for each in value] if isinstance(value, list) else value
