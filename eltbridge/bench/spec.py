"""Device strings: NAME[:TARGET][,key=value]..."""

import math
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from ..findings import Finding
from ..message.errors import InputError
from ..message.hextext import visible

MAX_SPEC_LENGTH = 4096
_NAME = re.compile(r"[A-Za-z][\w-]*", re.ASCII)
_OPTION = re.compile(r"\s*([A-Za-z_]+)=(.*)", re.DOTALL)
_SWITCH = {
    "on": True,
    "yes": True,
    "true": True,
    "1": True,
    "off": False,
    "no": False,
    "false": False,
    "0": False,
}
_MULTIPLES = {"k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9}


@dataclass(frozen=True)
class DeviceSpec:
    """A parsed device string. The readers refuse a bad value and name the option."""

    name: str
    target: str = ""
    options: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def parse(cls, text: str) -> "DeviceSpec":
        if len(text) > MAX_SPEC_LENGTH or "\0" in text:
            raise InputError(Finding("spec.malformed", "write_device", text=text))
        # Options are taken from the right, so that a file name may hold commas.
        parts = text.strip().split(",")
        options: dict[str, str] = {}
        while len(parts) > 1 and (option := _OPTION.fullmatch(parts[-1])):
            if option[1].lower() in options:
                raise InputError(Finding("spec.twice", "keep_one", text=text, option=option[1]))
            options = {option[1].lower(): option[2].strip(), **options}
            parts.pop()
        name, _, target = ",".join(parts).partition(":")
        if not _NAME.fullmatch(name := visible(name).strip()):
            raise InputError(Finding("spec.malformed", "write_device", text=text))
        return cls(name.lower(), target.strip(), options)

    def __str__(self) -> str:
        target = f":{self.target}" if self.target else ""
        return self.name + target + "".join(f",{key}={value}" for key, value in self.options.items())

    @property
    def identity(self) -> tuple[str | None, ...]:
        """Equal for two strings that name one device."""
        return self.name, self.target, self.options.get("port"), self.options.get("device")

    def merged(self, other: "DeviceSpec") -> "DeviceSpec":
        """The same device named twice, with the options of both."""
        for key in self.options.keys() & other.options.keys():
            if self.options[key] != other.options[key]:
                raise InputError(Finding("spec.disagree", "keep_one", one=self, other=other, option=key))
        return DeviceSpec(self.name, self.target, {**self.options, **other.options})

    def need_target(self, what: str, example: str) -> str:
        if not self.target:
            raise InputError(Finding("spec.needs_target", "give_target", driver=self.name, what=what, example=example))
        return self.target

    def number(self, key: str, default: float, low: float, high: float) -> float:
        """A number, which may end in k, M or G."""
        if key not in self.options:
            return default
        text = self.options[key]
        multiple = _MULTIPLES.get(text[-1:])
        try:
            value = float(text[:-1]) * multiple if multiple else float(text)
        except ValueError:
            value = math.nan
        if not low <= value <= high:
            raise InputError(Finding("spec.not_a_number", driver=self.name, option=key, value=text, low=low, high=high))
        return value

    def optional_number(self, key: str, low: float, high: float) -> float | None:
        return self.number(key, 0, low, high) if key in self.options else None

    def choice(self, key: str, choices: Collection[str], default: str = "") -> str:
        value = self.options.get(key, default).lower()
        if key in self.options and value not in choices:
            raise InputError(
                Finding("spec.not_a_choice", driver=self.name, option=key, value=value, choices=[*choices])
            )
        return value

    def switch(self, key: str) -> bool:
        return _SWITCH[self.choice(key, _SWITCH, "off")]
