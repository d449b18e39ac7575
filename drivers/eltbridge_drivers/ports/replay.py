"""A trace as a device: the driver that made it runs again, against the recorded bytes."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from eltbridge.bench.devices import Device, DriverInfo, PositionFeed, Programmer
from eltbridge.bench.registry import load_driver
from eltbridge.bench.spec import DeviceSpec
from eltbridge.bench.trace import TRACE_FORMAT
from eltbridge.files.text import read_whole, sha256_of
from eltbridge.findings import Finding, phrase
from eltbridge.message.errors import InputError

from .port_device import PortDevice
from .tracing import Event, ReplayPort

MAX_TRACE_BYTES = 100_000_000
_KINDS = ("rx", "tx", "fault", "emptied", "listen", "listened")


class Replay(Device):
    info = DriverInfo(
        Finding("replay.summary"),
        Finding("replay.source"),
        "replay:run.trace",
        options={"device": Finding("option.device")},
    )

    @classmethod
    def create(cls, spec: DeviceSpec) -> Device:
        cls(spec)  # Checks the options.
        path = Path(spec.need_target(phrase("a trace file"), "run.trace"))
        header, *entries = _entries(path)
        wanted = spec.options.get("device", "")
        opened = {entry["device"]: entry for entry in reversed(entries) if entry["event"] == "open"}
        numbered = dict(enumerate(sorted(opened), 1))
        names = [name for n, name in numbered.items() if wanted in ("", str(n), re.split("[:,]", name)[0])]
        if len(names) != 1:
            held = "; ".join(f"{n}: {name}" for n, name in numbered.items()) or phrase("no conversation")
            raise InputError(Finding("replay.which_device", "choose_traced", path=path, held=held))
        recorded = DeviceSpec.parse(names[0])
        driver = load_driver(recorded.name)
        if not issubclass(driver, PortDevice):
            raise InputError(Finding("replay.no_conversation", path=path, name=recorded.name))
        device = driver(recorded)
        events = (
            Event(e["event"], e.get("data", "")) for e in entries if e["device"] == names[0] and e["event"] in _KINDS
        )
        one_way = isinstance(device, PositionFeed) and not isinstance(device, Programmer)
        device.replay = ReplayPort(events, opened[names[0]].get("seed", 0), one_way)
        device.origin = "replayed"
        device.simulated |= header.get("source") != "device"
        device.spec = DeviceSpec(spec.name, spec.target, {"device": recorded.name, "sha256": sha256_of(path)})
        return device


def _entries(path: Path) -> Iterator[dict[str, Any]]:
    text = read_whole(path, MAX_TRACE_BYTES)
    for number, line in enumerate(text.strip().splitlines() or [b""], 1):
        try:
            entry = json.loads(line)
            if number == 1:
                sound = entry["trace"] == TRACE_FORMAT
            else:
                entry.get("data", "").encode("latin-1")
                sound = type(entry["device"]) is type(entry["event"]) is str and type(entry.get("seed", 0)) is int
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
            sound = False
        if not sound:
            raise InputError(
                Finding("replay.not_a_trace", "record_trace", path=path, number=number, trace_format=TRACE_FORMAT)
            )
        yield entry
