"""The text consoles of Numato modules and the tinySA; see firmware_protocols/instruments.md."""

import re

NUMATO_PROMPT, TINYSA_PROMPT = b">", b"ch> "
_LEVEL = re.compile(r"(\d{1,12}) (-?)([0-9:]\d*(?:\.\d+)?(?:e[+-]?\d\d?)?)(?: .*)?")


def reply_lines(reply: bytes, command: str) -> list[str] | None:
    """The lines between the echo and the prompt; None if the echo is not there."""
    lines = [line.strip() for line in re.split(r"[\r\n]+", reply.decode(errors="replace")) if line.strip()]
    echo = next((number for number, line in enumerate(lines) if line.endswith(command)), None)
    return None if echo is None else lines[echo + 1 :]


def relay_state(lines: list[str]) -> int | None:
    """Bit 0 is relay 0."""
    return int(lines[0], 16) if len(lines) == 1 and re.fullmatch(r"[0-9A-Fa-f]{8}", lines[0]) else None


def sweep_point(line: str) -> tuple[int, float] | None:
    """A row of `scan ... 3`, as Hz and level. Older firmware prints the digit ten as a colon."""
    match = _LEVEL.fullmatch(line)
    return (int(match[1]), float(match[2] + match[3].replace(":", "10"))) if match else None
