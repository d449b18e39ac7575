"""What the benchmarks share. Each prints its figures beside their targets."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

# Speeds are for one core. This takes effect where the harness is imported before numpy.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

ELTBRIDGE = str(Path(sys.executable).with_name("eltbridge"))
SHARED = Path(__file__).resolve().parents[2] / "shared"


@contextmanager
def scratch() -> Iterator[Path]:
    """A folder to work in, with a data folder of its own."""
    with tempfile.TemporaryDirectory() as folder:
        os.environ["ELTBRIDGE_HOME"] = str(Path(folder, "home"))
        for slowing in ("PYTHONDONTWRITEBYTECODE", "PYTHONUNBUFFERED"):  # A user's machine has neither.
            os.environ.pop(slowing, None)
        before = Path.cwd()
        os.chdir(folder)
        try:
            yield Path(folder)
        finally:
            os.chdir(before)


def median_seconds(*command: str, runs: int, status: int = 0) -> float:
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        result = subprocess.run(command, capture_output=True, stdin=subprocess.DEVNULL)
        times.append(time.perf_counter() - start)
        if result.returncode != status:
            raise SystemExit(f"{command} ended with {result.returncode}: {result.stderr.decode()}")
    return statistics.median(times)


def cpu_seconds(work: Callable[[], object], runs: int = 3) -> float:
    """The least processor time of several runs, which a busy machine disturbs less than the clock."""
    times = []
    for _ in range(runs):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def fft_loop() -> str:
    """A yardstick to state beside a speed, so that figures from different machines compare."""
    import numpy as np

    samples = np.exp(1j * np.arange(4096))
    return f"{1000 * cpu_seconds(lambda: all(np.fft.fft(samples).size for _ in range(1000)), runs=5):.0f} ms"


def report_speed(what: str, times_real_time: float, target: str = "") -> None:
    report(what, f"{times_real_time:.1f} times real time; 1000 FFTs of 4096 points take {fft_loop()}", target)


def peak_megabytes(*command: str) -> float:
    """Linux only. A small launcher starts the command, as a child inherits its parent's peak."""
    launcher = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    result = subprocess.run([sys.executable, "-c", launcher, *command], capture_output=True, check=True)
    return int(result.stdout) * 1024 / 1e6


def report(what: str, figure: str, target: str = "") -> None:
    print(f"{what:62} {figure:>24}   {f'target: {target}' if target else ''}", flush=True)
