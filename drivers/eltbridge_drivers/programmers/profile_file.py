"""Reads a profile: a line-based device described as data. docs/profiles.md gives the format."""

import re
from dataclasses import dataclass
from pathlib import Path

from eltbridge.files.tomlfile import Table, read_toml
from eltbridge.findings import Finding, phrase
from eltbridge_protocols.patterns import placeholders

VALUE_NAMES = ("id", "message", "country", "address", "address_octal", "mark", "operator", "serial")
MAX_STEPS, MAX_TEXT, MAX_WAIT_S = 100, 500, 600


@dataclass(frozen=True)
class Step:
    key: str
    tell: str
    send: str | None
    expect: str | None
    timeout: float
    pause: float


Steps = tuple[Step, ...]


@dataclass(frozen=True)
class Profile:
    name: str
    source: str
    simulated: bool
    port: str
    baud: int
    framing: str
    dtr: bool
    line_end: str
    error: str | None
    connect: Steps
    read: Steps
    write: Steps
    arm: Steps
    self_test: Steps
    burst: str | None


def load_profile(path: Path) -> Profile:
    file = read_toml(path)
    port, programmer, tester = file.table("port"), file.table("programmer"), file.table("tester")
    profile = Profile(
        name=file.required("name", str),
        source=file.required("source", str),
        simulated=file.get("simulated", False),
        port=port.get("name", ""),
        baud=port.get("baud", 9600),
        framing=port.get("framing", "8N1").upper(),
        dtr=port.get("dtr", True),
        line_end=port.choice("line_end", ("\r\n", "\r", "\n"), "\r\n"),
        error=_text(file, "error"),
        connect=_steps(file, "connect"),
        read=_steps(programmer, "read", captures=True),
        write=_steps(programmer, "write", values=VALUE_NAMES),
        arm=_steps(tester, "arm"),
        self_test=_steps(file, "self_test"),
        burst=_text(tester, "burst", ("hex",)),
    )
    for table in (port, programmer, tester, file):
        table.finish()
    if not 50 <= profile.baud <= 12_000_000:
        raise port.fault("baud", Finding("profile.bad_baud"))
    if not re.fullmatch(r"[5-8][NEO][12]", profile.framing):
        raise port.fault("framing", Finding("profile.bad_framing"))
    if "://" in profile.port and not profile.port.startswith(("socket://", "rfc2217://")):
        raise port.fault("name", Finding("profile.bad_port"))
    if profile.read and sum("{hex}" in (step.expect or "") for step in profile.read) != 1:
        raise programmer.fault("read", Finding("profile.bad_read", hex="{hex}"))
    if programmer.content and not any(placeholders(step.send or "") for step in profile.write):
        raise programmer.fault("write", Finding("profile.bad_write", example="{id}"))
    if tester.content and "{hex}" not in (profile.burst or ""):
        raise tester.fault("burst", Finding("profile.bad_burst", hex="{hex}"))
    if not (profile.write or profile.burst):
        raise file.fault("programmer", Finding("profile.no_role"))
    return profile


def _text(table: Table, key: str, allowed: tuple[str, ...] = ()) -> str | None:
    text = table.optional(key, str)
    if text is None:
        return None
    if len(text) > MAX_TEXT or not text.isascii():
        raise table.fault(key, Finding("profile.bad_text", max_text=MAX_TEXT))
    for name in placeholders(text):
        if name not in allowed:
            choices = ", ".join(f"{{{each}}}" for each in allowed) or phrase("none")
            raise table.fault(key, Finding("profile.unknown_name", name=f"{{{name}}}", choices=choices))
    if text.count("{hex}") > 1:
        raise table.fault(key, Finding("profile.hex_twice", hex="{hex}"))
    return text


def _seconds(table: Table, key: str, default: float) -> float:
    seconds = table.get(key, default)
    if not 0 <= seconds <= MAX_WAIT_S:
        raise table.fault(key, Finding("profile.bad_wait", max_wait_s=MAX_WAIT_S))
    return seconds


def _steps(parent: Table, key: str, values: tuple[str, ...] = (), captures: bool = False) -> Steps:
    tables = parent.tables(key)
    if len(tables) > MAX_STEPS:
        raise parent.fault(key, Finding("profile.too_many_steps", max_steps=MAX_STEPS))
    steps = []
    for number, table in enumerate(tables, 1):
        step = Step(
            key=f"{key}[{number}]",
            tell=table.get("tell", "") if values else "",
            send=_text(table, "send", values),
            expect=_text(table, "expect", ("hex",) if captures else values),
            timeout=_seconds(table, "timeout", 2.0),
            pause=_seconds(table, "pause", 0.0),
        )
        table.finish()
        if step.send is None and step.expect is None and not (step.tell or step.pause):
            raise table.fault("send", Finding("profile.empty_step"))
        steps.append(step)
    return tuple(steps)
