"""A program and two drivers written against the first release. They run unchanged on it: never edit them to pass."""

import copy
import dataclasses
import json
import pickle
import sys

import eltbridge
from eltbridge import Burst, DeviceSpec, DriverInfo, HomerMeter, Operator, Programmer, Prompt, Record, Tester
from eltbridge_drivers import SerialDevice

CODE, BURST = "B58642B7626B2F1", "FFFED05AC3215BB135978EF6CED0"


class Shop(Programmer, Tester, HomerMeter):
    info = DriverInfo("Our own rig", "our notes", "shop", options={"speed": "how fast"})
    held, silent, broken = "", False, False

    def read_id(self):
        return self.held

    def write_id(self, hex_id, operator):
        if self.broken:
            raise eltbridge.DeviceLostError("Our rig fell over. Pick it up.")
        operator.wait(Prompt("shop", "Close the lid.", (("Lid", "blue"),)))
        self.held = hex_id

    def explain(self, expected_id, heard_id):
        return "Our rig does that on Mondays."

    def bursts(self, window):
        return [] if self.silent else [Burst(BURST, True, 0.1, notes=["A note of ours."])]

    def silence_advice(self):
        return "Tap the antenna."

    def finding(self, operator):
        return True, "Heard on our scanner."


class Loop(SerialDevice, Tester):
    info = DriverInfo(summary="A loopback", wire_source="none", example="loop:loop://", connection="serial")

    def get_ready(self):
        self.port.write(BURST.encode())

    def bursts(self, window):
        yield Burst(self.port.read().decode(), time_s=window.elapsed())

    def take_pending(self):
        self.port.read()
        return []


class Log(Operator):
    def __init__(self):
        self.lines = []

    def tell(self, prompt):
        self.lines.append(prompt.topic + ": " + prompt.text.upper() + json.dumps(dataclasses.asdict(prompt)))


rig, log = Shop(DeviceSpec.parse("shop,speed=2")), Log()
assigned = eltbridge.encode(tail="4X-NIV")
assert (assigned.hex_id, eltbridge.decode(BURST).to_dict()["registration"]) == (CODE, "4X-NIV")

record = eltbridge.program(
    assigned, programmer=rig, tester=rig, homer_meter=rig, operator=log, report="a.pdf", timeout=0.1, kind="fixed",
    technician="A", elt_serial="7", owner="Owner", address="738542", installed=True, records_folder="records",
)  # fmt: skip
assert record.verdict == "PASS" and record.headline == "1 clean burst carries the assigned ID."
assert record.check("homer").detail == "Heard on our scanner." and "A note of ours." in record.notes
assert any(line.startswith("shop: CLOSE THE LID.") for line in log.lines)
stored = json.loads(json.dumps(record.to_dict()))
assert {"id", "status", "detail", "condition"} <= stored["checks"][0].keys() and stored["schema"] == 1
assert Record.from_dict(stored).to_dict() == stored
assert pickle.loads(pickle.dumps(record)).to_dict() == copy.deepcopy(record).to_dict() == stored

wrong = eltbridge.program("B58642B7638CEE1", programmer=rig, tester=rig, timeout=0.1)
assert wrong.verdict == "FAIL" and "Our rig does that on Mondays." in wrong.headline
rig.silent = True
assert eltbridge.verify(CODE, tester=rig, timeout=0.1).headline == "No burst found. Tap the antenna."
rig.broken = True
assert eltbridge.program(CODE, programmer=rig, tester=rig).stop.reason == "Our rig fell over. Pick it up."

with Loop(DeviceSpec("loop", "loop://")) as loop:
    loop.open()
    assert eltbridge.verify(CODE, tester=loop, timeout=0.1).verdict == "PASS"
with eltbridge.open_device("sim") as bench:
    assert eltbridge.program(CODE, programmer=bench, tester=bench).simulated

try:
    eltbridge.decode("B58642B7638OEE1")
except ValueError as error:
    assert isinstance(error, eltbridge.InputError) and "the letter O" in str(error)
else:
    sys.exit("the letter O was taken")
