"""The second generation's waveform (C/S T.018): its spreading codes, and a burst as samples in memory."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from .dsp import Array, bits_of, rotation

CARRIER_HZ = 406_050_000
CHIP_RATE = CHIPS = 38_400
CHIPS_PER_BIT, PREAMBLE_BITS = 256, 25  # On each of the two channels.
PREAMBLE_S = PREAMBLE_BITS * CHIPS_PER_BIT / CHIP_RATE
ROLL_OFF = 0.8
_STAGES, _TAP = 23, 18
_STATES = {False: (0x000001, 0x1AC1FC), True: (0x52C9F0, 0x3CE928)}
_REACH, _FINENESS = 4, 512


@dataclass(frozen=True)
class Transmitter:
    """What C/S T.018 would measure. The defaults are nominal; `q_delay` is in chips."""

    shape: str = "half_sine"  # Or "root_raised_cosine".
    chip_rate: float = CHIP_RATE
    q_delay: float = 0.5
    q_amplitude: float = 1.0
    drift_hz_s: float = 0.0


@cache
def codes(self_test: bool) -> Array:
    """The levels of the I and the Q chips, as two rows."""
    rows = []
    for state in _STATES[self_test]:
        chips = [state >> stage & 1 for stage in range(_STAGES)]
        for number in range(CHIPS - _STAGES):
            chips.append(chips[number] ^ chips[number + _TAP])
        rows.append(chips)
    return 1 - 2 * np.array(rows, np.float32)


def spread(bits: Array, self_test: bool) -> Array:
    """The chips of both channels for the 250 bits."""
    signs = np.pad(1 - 2 * bits.astype(np.float32).reshape(-1, 2).T, ((0, 0), (PREAMBLE_BITS, 0)), constant_values=1)
    chips: Array = codes(self_test) * np.repeat(signs, CHIPS_PER_BIT, axis=1)
    return chips


def modulate_second(
    digits: str,
    rate: float,
    self_test: bool = True,
    offset_hz: float = 0.0,
    transmitter: Transmitter | None = None,
    lead_s: float = 0.1,
    tail_s: float = 0.1,
) -> Array:
    """Complex baseband of unit power for a 63-digit message, whose two leading bits are not sent."""
    sender = transmitter or Transmitter()
    pulse, reach = _pulse(sender.shape)
    chips = np.pad(spread(bits_of("0" + digits)[6:], self_test), ((0, 0), (1, 1)))
    time = np.arange(round((lead_s + CHIPS / sender.chip_rate + tail_s) * rate)) / rate - lead_s
    samples = np.zeros(len(time), np.complex64)
    for channel, row, delay in zip((samples.real, samples.imag), chips, (0, sender.q_delay), strict=True):
        number, within = np.divmod(((time * sender.chip_rate - delay + 1) * _FINENESS).round().astype(int), _FINENESS)
        for lag in range(-reach, reach + 1):
            channel += row.take(number - lag, mode="clip") * pulse[(lag + reach) * _FINENESS :][within]
    samples.imag *= sender.q_amplitude
    samples *= rotation(offset_hz * time + sender.drift_hz_s * (time - 0.5) ** 2 / 2)
    return samples


def _pulse(shape: str) -> tuple[Array, int]:
    """A chip of power one half, finely sampled, and how many neighbours it reaches on each side."""
    reach = {"half_sine": 0, "root_raised_cosine": _REACH}[shape]
    t = np.arange((2 * reach + 1) * _FINENESS) / _FINENESS - reach - 0.5 + 1e-7  # Off the formula's poles.
    pulse = np.cos(np.pi * t)
    if reach:
        x = 4 * ROLL_OFF * t
        pulse = (np.sin(np.pi * t * (1 - ROLL_OFF)) + x * np.cos(np.pi * t * (1 + ROLL_OFF))) / (t * (1 - x**2))
    return (pulse * np.sqrt(_FINENESS / 2 / np.sum(pulse**2))).astype(np.float32), reach
