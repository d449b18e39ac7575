"""Every registered driver that uses a port, against every way in which a port can be bad."""

import contextlib
import errno
import os
import random
import socket
import threading
from unittest.mock import Mock

import numpy as np
import pytest
import serial

from eltbridge.bench.registry import driver_names, load_driver, roles_of
from eltbridge_drivers.simulator.wire import UnpluggedError
from radio_stand_ins import RTL_HEADER, install_rtl_sdr, install_sound_card, rtl_tcp_server
from support import BY_ADDRESS, LONG_BURST, ROOT, needs_pty, pseudo_terminal, run
from usb_backend import Backend

ADVICE = {
    "silent": "Check",
    "babbling": "Check",
    "short": "Check",
    "vanishing": "was lost",
    "busy": "in use",
    "absent": "There is no",
    "forbidden": "No permission",
}
SHORT_ANSWER = b"\x7e\x01\x81FF FE D0 5A"
HANG_S = 30


def chatter(fault):
    return {"babbling": random.Random(1).randbytes(300), "short": SHORT_ANSWER}.get(fault, b"")


@contextlib.contextmanager
def bad_serial(fault, monkeypatch):
    with pseudo_terminal() as (device, port), contextlib.ExitStack() as stack:
        stop = threading.Event()
        os.set_blocking(device.fileno(), False)

        def talk():
            while not stop.wait(0.01):
                if device.read(4096) or fault == "babbling":
                    device.write(chatter(fault))

        if fault == "busy":
            stack.enter_context(serial.Serial(port, exclusive=True))
        elif fault == "forbidden":  # File modes do not stop root, so the refusal is made for it.
            real_open = os.open

            def refusing_open(path, *args, **kwargs):
                if path == port:
                    raise PermissionError(errno.EACCES, "Permission denied")
                return real_open(path, *args, **kwargs)

            monkeypatch.setattr(os, "open", refusing_open)
        elif fault == "vanishing":
            real_port_open = serial.Serial.open
            monkeypatch.setattr(serial.Serial, "open", lambda self: (real_port_open(self), device.close()))
        else:
            thread = threading.Thread(target=talk)
            thread.start()
            stack.callback(thread.join)
            stack.callback(stop.set)
        yield port + "-absent" if fault == "absent" else port


@contextlib.contextmanager
def bad_usb(fault, monkeypatch):
    def respond(_):
        if fault == "vanishing":
            raise UnpluggedError
        return chatter(fault)

    refusal = {"busy": errno.EBUSY, "forbidden": errno.EACCES}.get(fault)
    backend = Backend(respond, devices=int(fault != "absent"), open_errno=refusal)
    monkeypatch.setattr("eltbridge_drivers.usb_port.default_backend", lambda: backend)
    yield "1209:0001"


@contextlib.contextmanager
def bad_tcp(fault, monkeypatch):
    if fault == "forbidden":
        monkeypatch.setattr("socket.create_connection", Mock(side_effect=PermissionError))
    greeting = {"babbling": chatter(fault), "short": b"RTL0", "vanishing": RTL_HEADER}.get(fault, b"")
    with rtl_tcp_server(greeting, hang_up=fault == "vanishing") as server:
        if fault == "absent":
            server.listener.shutdown(socket.SHUT_RDWR)
        yield server.address


@contextlib.contextmanager
def bad_program(fault, monkeypatch):
    complaints = {
        "absent": "No supported devices found.",
        "forbidden": "usb_open error -3",
        "busy": "usb_claim_interface error -6",
    }
    samples = random.Random(1).randbytes(600_000) if fault == "babbling" else chatter(fault)
    install_rtl_sdr(monkeypatch, samples, complaints.get(fault, ""), ends=fault in (*complaints, "vanishing"))
    yield "0"


@contextlib.contextmanager
def bad_sound(fault, monkeypatch):
    samples = np.random.default_rng(1).normal(size={"babbling": 48_000, "short": 5}.get(fault, 0))
    install_sound_card(
        monkeypatch, samples, refuses=fault in ("busy", "absent", "forbidden"), ends=fault == "vanishing"
    )
    yield "USB Audio"


BAD_PORTS = {"serial": bad_serial, "usb": bad_usb, "tcp": bad_tcp, "program": bad_program, "sound": bad_sound}
WIRED = [name for name in driver_names() if load_driver(name).info.connection]


def test_no_driver_escapes_this_suite():
    assert {load_driver(name).info.connection for name in WIRED} <= BAD_PORTS.keys()
    assert set(driver_names()) - set(WIRED) == {"ear", "file", "guided", "hex", "replay", "sim", "straps"}


@needs_pty
@pytest.mark.parametrize("fault", ADVICE)
@pytest.mark.parametrize("name", WIRED)
def test_ends_in_time_with_advice(name, fault, monkeypatch, tmp_path):
    driver = load_driver(name)
    monkeypatch.setattr(driver, "reply_wait_s", 0.05, raising=False)
    monkeypatch.setattr(driver, "stall_s", 3 if name == "rtlsdr" else 0.5, raising=False)
    records = []
    with BAD_PORTS[driver.info.connection](fault, monkeypatch) as target:
        device, played = f"{name}:{target}", roles_of(driver)
        if name == "profile":
            example = (ROOT / "examples/fictional-tester.toml").read_text()
            (tmp_path / "quick.toml").write_text(example.replace("expect =", "timeout = 0.1\nexpect ="))
            device, played = f"profile:quick.toml,port={target}", ["tester"]
        elif played == ["position_feed"]:
            device += ",lead=0"
        roles = {"tester": f"hex:{LONG_BURST}", **dict.fromkeys(played, device)}
        tester, programmer = roles.pop("tester"), roles.pop("programmer", None)
        job = {"timeout": 0.2, "roles": roles, "position": "32,34.8"}
        worker = threading.Thread(
            target=lambda: records.append(run(BY_ADDRESS, tester, programmer, **job)), daemon=True
        )
        worker.start()
        worker.join(HANG_S)
    assert records, "the run hung or raised"
    if played == ["position_feed"] and fault in ("silent", "babbling", "short"):
        # A feed is one-way, so only the burst can show whether the ELT took the position.
        assert records[0].check("position").status == "not_measured"
        return
    assert records[0].verdict == "INCOMPLETE"
    assert ADVICE[fault] in records[0].headline
    assert "Unexpected" not in records[0].headline
