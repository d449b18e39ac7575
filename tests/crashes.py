"""Runs jobs in forked processes under harsh conditions, for test_crashes.py. Prints what each managed to do."""

import os
import random
import resource
import signal
import sys
import time

import eltbridge
from eltbridge.evidence import keeper, saving
from eltbridge.evidence.store import Query, open_store
from eltbridge_drivers.simulator.beacon import SimulatedBeacon

CODE = "B58642B7626B2F1"


def say(*words):
    os.write(1, (" ".join(map(str, words)) + "\n").encode())


def job(number, before=lambda: None):
    """Returns the child's process id."""
    if pid := os.fork():
        return pid
    store = SimulatedBeacon.store
    SimulatedBeacon.store = lambda self, hex_id: (say("written", number), store(self, hex_id))
    try:
        before()
        say("finished", number, eltbridge.program(CODE, programmer="sim", tester="sim", elt_serial=str(number)).verdict)
    except eltbridge.EltbridgeError:
        say("refused", number)
    except BaseException as error:
        say("crashed", number, repr(error))
    finally:
        os._exit(0)


def killed():
    chance, start = random.Random(5), time.monotonic()
    for number in range(5):
        os.waitpid(job(1000 + number), 0)
    usual = (time.monotonic() - start) / 5
    for number in range(200):
        pid = job(number)
        time.sleep(chance.uniform(0, 1.3 * usual))
        os.kill(pid, signal.SIGKILL)
        os.waitpid(pid, 0)


def together():
    for round_ in range(5):
        for pid in [job(round_ * 4 + n) for n in range(4)]:
            os.waitpid(pid, 0)


def full():
    """The disk fills at each step in turn."""
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)

    def fill():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    def fill_at(step):
        eltbridge.Operator.step = lambda self, name: name == step and fill()

    os.waitpid(job(0), 0)
    os.waitpid(job(1, fill), 0)
    for number, step in enumerate(("connect", "read", "write", "readback", "checks"), 2):
        os.waitpid(job(number, lambda step=step: fill_at(step)), 0)


def read_only():
    os.waitpid(job(0), 0)
    for folder, _, files in os.walk(os.environ["ELTBRIDGE_HOME"]):
        for name in ("", *files):
            os.chmod(os.path.join(folder, name), 0o555)  # noqa: PTH101, PTH118

    def as_a_user():
        if os.getuid() == 0:  # Modes do not stop root.
            os.setuid(65534)
        with open_store() as store:
            say("read", len(list(store.search(Query()))))

    os.waitpid(job(1, as_a_user), 0)


if __name__ == "__main__":
    keeper.save = saving.Destination.check = lambda *_: None
    eltbridge.program(CODE, programmer="sim", tester="sim", records_folder="warm-up")
    globals()[sys.argv[1]]()
