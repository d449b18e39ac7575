"""Decoding speed, start-up time, a whole simulated job, and memory on a long file."""

import random
import statistics
import subprocess
import sys
import time

import eltbridge
from eltbridge.message.encoder import burst_for_id
from eltbridge.message.position import Position
from harness import ELTBRIDGE, median_seconds, peak_megabytes, report, scratch


def first_generation_id(chance: random.Random) -> str:
    while eltbridge.decode(digits := f"{chance.getrandbits(60):015X}").generation != 1:
        pass
    return digits


def distinct_messages(count: int) -> list[str]:
    """Long messages with random IDs, so of every protocol, and random positions."""
    chance = random.Random(406)
    return [
        burst_for_id(
            eltbridge.decode(first_generation_id(chance)).hex_id,
            long=True,
            position=Position(chance.uniform(-90, 90), chance.uniform(-180, 180)),
        )
        for _ in range(count)
    ]


_TIMED_JOB = """
import time, eltbridge
class Technician(eltbridge.Operator):
    def wait(self, prompt): time.sleep(3)
    def ask(self, prompt): return "FFFED05AC3215BB135978EF6CED0"
    def step(self, name): self.began = time.perf_counter()
    def tell(self, prompt):
        if prompt.topic == "saved": print(time.perf_counter() - self.began)
eltbridge.program("B58642B7626B2F1", programmer="guided", tester="hex", operator=Technician())
"""


def seconds_to_print() -> float:
    """In a new process, whose technician takes 3 s over the maker's software."""
    return statistics.median(float(subprocess.check_output([sys.executable, "-c", _TIMED_JOB])) for _ in range(5))


def main() -> None:
    messages = distinct_messages(50_000)
    start = time.perf_counter()
    for message in messages:
        eltbridge.decode(message).to_dict()
    report("decode(...).to_dict()", f"{len(messages) / (time.perf_counter() - start):,.0f} /s", "35,000 or more")

    with scratch() as folder:
        baseline = median_seconds(sys.executable, "-c", "import click", runs=21)
        one = median_seconds(ELTBRIDGE, "decode", "B58642B7626B2F1", runs=21)
        report("decode of one ID, against `import click`", f"{one * 1000:.0f} ms, {one / baseline:.1f} times", "3")
        job = ("program", "--expect", "3586E70A84FFBFF", "--programmer", "sim", "--tester", "sim", "--yes")
        report("simulated job with its PDF", f"{median_seconds(ELTBRIDGE, *job, runs=7):.2f} s", "2 s")
        report("`import click`", f"{baseline * 1000:.0f} ms")
        report("from the end of listening to the signed printout", f"{seconds_to_print():.2f} s", "0.4 s")
        (folder / "million.txt").write_text("".join(f"{message}\n" for message in messages) * 20)
        memory = peak_megabytes(ELTBRIDGE, "decode", "--file", "million.txt", "--json")
        report("decode --file of a million lines", f"{memory:.0f} MB", "100 MB")


if __name__ == "__main__":
    main()
