"""The second generation's receiver: sensitivity, speed, and invented messages.

python benchmarks/second.py [TRIALS [SECONDS]]: bursts at each level, and the length of the signal that holds none.
"""

import os
import sys
from collections.abc import Iterator

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np

import eltbridge
from eltbridge.message.second import message_for_id
from eltbridge.radio.both import BothReceiver
from eltbridge.radio.dsp import Array, rotation, smooth
from eltbridge.radio.modulate import Waveform, modulate, noise
from eltbridge.radio.second import SecondReceiver
from eltbridge.radio.spread import CHIP_RATE, Transmitter, modulate_second
from harness import cpu_seconds, report, report_speed
from signals import random_long_burst

RATE, FAST_RATE, STICK_HZ = 96_000, 2_400_000, -100_000
chance = np.random.default_rng(18)


def random_message() -> str:
    address, serial = f"{chance.integers(1 << 24):06X}", int(chance.integers(16_000))
    return message_for_id(eltbridge.encode(protocol="sgb", tac=12345, serial=serial, address=address).hex_id)


def sensitivity(cn0: float, trials: int) -> None:
    read = exact = wrong = 0
    for trial in range(trials):
        sent, shape = random_message(), ("half_sine", "root_raised_cosine")[trial % 2]
        sender = Transmitter(shape, CHIP_RATE * (1 + chance.uniform(-60e-6, 60e-6)))
        offset, lead = chance.uniform(-25e3, 25e3), chance.uniform(0.05, 0.4)
        samples = modulate_second(sent, RATE, bool(chance.integers(2)), offset, sender, lead, 0.05)
        samples = 0.01 * (samples + noise(len(samples), RATE, cn0, chance))
        receiver = SecondReceiver(RATE)
        heard = receiver.feed(samples.conj() if chance.integers(2) else samples) + receiver.finish()
        errors = [(int(each.hex, 16) ^ int(sent, 16)).bit_count() for each in heard]
        read, exact = read + any(n <= 6 for n in errors), exact + (0 in errors)
        wrong += sum(n > 6 for n in errors)
    figure = f"{read / trials:.0%}; {exact / trials:.0%} with no repair; {wrong} wrong"
    report(f"Messages read at {cn0} dB-Hz, of {trials}", figure, "90% at 36")


def speed() -> None:
    quiet = 0.01 * noise(FAST_RATE, FAST_RATE, 60, chance)
    burst = 0.01 * modulate_second(random_message(), FAST_RATE, offset_hz=STICK_HZ, lead_s=0.5, tail_s=0.5)
    seconds = [quiet] * 9 + [quiet + half for half in burst.reshape(2, -1)] + [quiet] * 9

    def listen() -> None:
        receiver = BothReceiver(FAST_RATE, STICK_HZ)
        heard = [each for second in seconds for block in second.reshape(10, -1) for each in receiver.feed(block)]
        assert len(heard + receiver.finish()) == 1

    report_speed("Both generations at 2.4 MS/s, one burst in 20 s", len(seconds) / cpu_seconds(listen, runs=3), "8")


def without_any(seconds: int) -> Iterator[Array]:
    """Noise, and in turn nothing else, a carrier, a first-generation burst, and speech-like FM."""
    time = np.arange(RATE) / RATE
    for second in range(seconds):
        offset, other = chance.uniform(-40e3, 40e3), np.zeros(RATE, np.complex64)
        if second % 4 == 1:
            other = rotation(offset * time)
        elif second % 4 == 2:
            burst = modulate(random_long_burst(chance), RATE, Waveform(offset_hz=offset))
            other[: len(burst)] = burst
        elif second % 4 == 3:
            pitch = np.cumsum(chance.uniform(90, 250) * (1 + 0.2 * np.sin(9 * time))) / RATE
            voice = smooth(pitch % 1 - 0.5, 30) * np.abs(np.sin(chance.uniform(6, 15) * time))
            other = rotation(offset * time + np.cumsum(8000 * voice) / RATE)
        yield 0.001 * (other * np.float32(10 ** chance.uniform(-1.5, 1.5)) + noise(RATE, RATE, 50, chance))


def invented(seconds: int) -> None:
    receiver = SecondReceiver(RATE)
    count = sum(len(receiver.feed(block)) for block in without_any(seconds)) + len(receiver.finish())
    report(f"Invented in {seconds} s of noise, carriers, older bursts and voice", str(count), "0")


if __name__ == "__main__":
    trials, seconds = [*map(int, sys.argv[1:]), *(40, 900)[len(sys.argv) - 1 :]]
    for level in (32, 33, 34, 36):
        sensitivity(level, trials)
    speed()
    invented(seconds)
