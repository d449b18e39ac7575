"""A profile's commands and reply patterns: plain text, with {values} and the wildcard *.

They are not regular expressions, so that no profile can make matching take long.
"""

import re
from collections.abc import Mapping

_PLACEHOLDER = re.compile(r"\{([^{}]*)\}")
_HEX_RUN = r"(?<![0-9A-F])(?P<hex>[0-9A-F]{15,99}|[0-9A-F](?: ?[0-9A-F]){5,99})(?![0-9A-F])"


def placeholders(template: str) -> list[str]:
    return _PLACEHOLDER.findall(template)


def fill(template: str, values: Mapping[str, str]) -> str:
    return _PLACEHOLDER.sub(lambda match: values.get(match[1], match[0]), template)


def match_line(pattern: str, line: str) -> str | None:
    """None if the line does not fit; else what {hex} stood for, or an empty string. Case is ignored."""
    parts, line = pattern.strip().split("*"), line.strip()
    at, captured = 0, ""
    for number, part in enumerate(parts):
        expression = _HEX_RUN.join(re.escape(piece) for piece in part.split("{hex}"))
        compiled = re.compile(expression + ("$" if number == len(parts) - 1 else ""), re.IGNORECASE)
        found = compiled.search(line, at) if number else compiled.match(line)
        if not found:
            return None
        at, captured = found.end(), found.groupdict().get("hex", captured)
    return captured.replace(" ", "").upper()
