"""What many tests share."""

import contextlib
import json
import os
import re
import socket
import subprocess
import sys
import threading
from pathlib import Path

import pypdf
import pytest
from click.testing import CliRunner, Result

from eltbridge import Burst, DeviceSpec, DriverInfo, Operator, Tester
from eltbridge.bench import procedure
from eltbridge.bench.job import Details, Job
from eltbridge.bench.registry import Bench
from eltbridge.cli import main
from eltbridge.message.assigned import assigned_id
from eltbridge.rules.catalogue import Catalogue
from eltbridge_drivers.simulator.server import Server
from eltbridge_drivers.simulator.wire import UnpluggedError

ROOT = Path(__file__).resolve().parent.parent
ELTBRIDGE = [sys.executable, "-m", "eltbridge"]

# The three examples of CAAI's pamphlet, and self-tests that carry them.
BY_ADDRESS, BY_MARK, BY_OPERATOR = PAMPHLET = ("3586E70A84FFBFF", "B58642B7626B2F1", "B58CB8E29D80001")
LONG_BURST = "FFFED09AC37385427FDFF9734F3783E0F66C"
SHORT_BURST = "FFFED05AC3215BB135978EF6CED0"
SECOND_BURST = "0C0E42A66B210017611717F7215BB1359783FFF0000003624587FB41CDC86DA"

WINDOWS = sys.platform == "win32"
COM_BRIDGE = os.environ.get("ELTBRIDGE_COM_BRIDGE")
needs_pty = pytest.mark.skipif(WINDOWS and not COM_BRIDGE, reason="on Windows, only tests/wine.py gives a COM port")


def not_on_windows(reason):
    return pytest.mark.skipif(WINDOWS, reason=reason)


def shared(name):
    path = ROOT.parent / "shared" / name
    if not path.exists():
        pytest.skip(f"the public data in ../shared/{name} is not beside the project")
    return path


def folded(text):
    """Output without its line breaks, padding and direction marks."""
    return " ".join(re.sub("[\u2066-\u2069]", "", text).split())


class Shown(str):
    """Output as it was written, in which `in` finds a sentence wherever its lines were broken."""

    def __contains__(self, words):
        return super().__contains__(words) or (words.isprintable() and folded(words) in folded(self))


class _Result(Result):
    stdout = property(lambda self: Shown(super().stdout))
    stderr = property(lambda self: Shown(super().stderr))
    output = property(lambda self: Shown(super().output))


def cli(*args, stdin=None):
    result = CliRunner().invoke(main, [str(arg) for arg in args], input=stdin, catch_exceptions=False)
    result.__class__ = _Result
    return result


def json_lines(result):
    return [json.loads(line) for line in result.stdout.splitlines()]


def flip(digits, *bits):
    """Flip bits of a message that starts at bit 1."""
    return f"{int(digits, 16) ^ sum(1 << len(digits) * 4 - bit for bit in bits):0{len(digits)}X}"


def live(burst):
    return "FFFE2F" + burst[6:]


def pdf_text(path):
    return "\n".join(page.extract_text() for page in pypdf.PdfReader(path).pages)


def status(record, check_id):
    return record.check(check_id).status


class Script(Operator):
    """Keeps what it is told, gives prepared answers, and acts on prompts by their topic."""

    def __init__(self, answers=(), agree=True, **actions):
        self.answers, self.agree, self.actions = list(answers), agree, actions
        self.prompts, self.alarms, self.steps = [], [], []

    def step(self, name):
        self.steps.append(name)
        self.actions.get(f"at_{name}", lambda: None)()

    def tell(self, prompt):
        self.prompts.append(prompt)
        self.actions.get(prompt.topic, lambda: None)()

    def alarm(self, prompt):
        self.alarms.append(prompt)

    def confirm_write(self, prompt):
        self.tell(prompt)
        return self.agree

    def ask(self, prompt):
        self.tell(prompt)
        return self.answers.pop(0) if self.answers else None

    def told(self, topic):
        return [prompt for prompt in self.prompts if prompt.topic == topic]


class Heard(Tester):
    info = DriverInfo("Prepared bursts", "none", "heard")
    tries = 1

    def __init__(self, *bursts, end_known=False):
        super().__init__(DeviceSpec("heard"))
        self.prepared = [Burst(burst, end_known) if isinstance(burst, str) else burst for burst in bursts]

    def bursts(self, window):
        return iter(self.prepared)


def run(expect, tester, programmer=None, operator=None, timeout=1, authority=None, roles=None, **stated):
    """The procedure alone, without the time that a printout takes."""
    assigned = assigned_id(expect)
    bench = Bench({"programmer": programmer, "tester": tester, **(roles or {})})
    job = Job(assigned, Catalogue().rulebook(authority, assigned.country), Details(**stated), bench)
    return procedure.run(job, operator or Operator(), timeout)


def judge(expect, *bursts, end_known=False, **options):
    return run(expect, Heard(*bursts, end_known=end_known), **options)


class ComDevice:
    """The device's end of a COM port under Wine; see wine.py. Reading does not wait."""

    def __init__(self):
        self._socket = socket.create_connection(("127.0.0.1", int(COM_BRIDGE)))
        self._replies, self._turn, self._received = self._socket.makefile("r"), threading.Lock(), b""
        self.port = self._replies.readline().strip()

    def write(self, data):
        with self._turn:
            self._socket.sendall(f"{data.hex()}\n".encode())
            self._received += bytes.fromhex(self._replies.readline())

    def read(self, size):
        self.write(b"")
        with self._turn:
            data, self._received = self._received[:size], self._received[size:]
        return data or None

    def close(self):
        with self._turn, contextlib.suppress(OSError), self._socket, contextlib.closing(self._replies):
            self._socket.shutdown(socket.SHUT_WR)
            self._socket.recv(1)  # Returns once the port has gone.


@contextlib.contextmanager
def pseudo_terminal(blocking=True):
    """The device's end as a file, and the name of the host's end: under Wine, a COM port."""
    if WINDOWS:
        with contextlib.closing(ComDevice()) as device:
            yield device, device.port
        return
    import tty

    near, far = os.openpty()
    tty.setraw(far)
    os.set_blocking(near, blocking)
    with os.fdopen(near, "r+b", buffering=0) as device, os.fdopen(far, "rb"):
        yield device, os.ttyname(far)


@contextlib.contextmanager
def answering(respond):
    """A port whose device calls `respond` often, with what has arrived if anything, and sends what it returns."""
    stop = threading.Event()

    def serve():
        while not stop.wait(0.005):
            with contextlib.suppress(UnpluggedError):
                device.write(respond(device.read(4096)) or b"")

    with pseudo_terminal(blocking=False) as (device, port):
        thread = threading.Thread(target=serve)
        thread.start()
        try:
            yield port
        finally:
            stop.set()
            thread.join()


@contextlib.contextmanager
def served(*devices):
    """Simulated devices, each on a serial port. Gives the names of the ports."""
    with contextlib.ExitStack() as stack:
        if WINDOWS:
            responders = [connect() for connect in devices]
            ports = [stack.enter_context(answering(lambda data, to=to: data and to(data))) for to in responders]
        else:
            server = Server()
            ports = [server.add_pty(connect) for connect in devices]
            stack.enter_context(server)
        yield ports


@contextlib.contextmanager
def started(*args, **options):
    with subprocess.Popen([*ELTBRIDGE, *map(str, args)], stdout=subprocess.PIPE, text=True, **options) as process:
        try:
            yield process
        finally:
            process.kill()
