"""A burst as samples in memory, for the simulator, tests and benchmarks. Nothing here can reach a transmitter."""

from dataclasses import dataclass

import numpy as np

from .dsp import BIT_RATE, DEVIATION_RAD, PREAMBLE_S, Array, bits_of, half_bit_signs, rotation

# The share of a half-cosine edge that lies between 5% and 95% of its swing.
_MEASURED_SHARE = 2 * np.arcsin(0.9) / np.pi
# How far into a half-cosine ramp the power reaches 90%.
_RAMP_AT_90 = np.arccos(1 - 2 * np.sqrt(0.9)) / np.pi
_RAMP_S = 0.001


@dataclass(frozen=True)
class Waveform:
    """A beacon's transmitter, as C/S T.001 would measure it. The defaults are nominal."""

    offset_hz: float = 0.0
    drift_hz_s: float = 0.0
    bit_rate: float = BIT_RATE
    positive_rad: float = DEVIATION_RAD
    negative_rad: float = DEVIATION_RAD
    rise_us: float = 130.0
    fall_us: float = 130.0
    symmetry: float = 0.0
    preamble_s: float = PREAMBLE_S


def modulate(
    digits: str, rate: float, waveform: Waveform | None = None, lead_s: float = 0.1, tail_s: float = 0.1
) -> Array:
    """Complex baseband of unit amplitude, for a burst given from bit 1. Its power reaches 90% at `lead_s`."""
    shape = waveform or Waveform()
    signs = half_bit_signs(bits_of(digits))
    half_bit = 0.5 / shape.bit_rate
    end = shape.preamble_s + len(signs) * half_bit
    time = np.arange(round((lead_s + end + tail_s) * rate)) / rate - lead_s

    levels = np.concatenate(([0], np.where(signs > 0, shape.positive_rad, -shape.negative_rad)))
    edge = np.clip(np.rint((time - shape.preamble_s) / half_bit), 0, len(signs) - 1).astype(np.intp)
    before, step = levels[edge], np.diff(levels)[edge]
    since = time - shape.preamble_s - edge * half_bit + np.sign(step) * shape.symmetry * half_bit / 2
    duration = np.where(step > 0, shape.rise_us, shape.fall_us) * 1e-6 / _MEASURED_SHARE
    phase = before + step * _half_cosine(since / duration + 0.5)

    envelope = _half_cosine(np.minimum(time, end - time) / _RAMP_S + _RAMP_AT_90)
    from_middle = time - shape.preamble_s / 2
    cycles = phase / (2 * np.pi) + shape.offset_hz * time + shape.drift_hz_s * from_middle**2 / 2
    samples: Array = rotation(cycles) * envelope.astype(np.float32)
    return samples


def noise(count: int, rate: float, cn0_dbhz: float, chance: np.random.Generator) -> Array:
    """White noise that gives a carrier of unit amplitude this carrier-to-noise density."""
    deviation = np.float32(np.sqrt(rate / 10 ** (cn0_dbhz / 10) / 2))
    samples: Array = chance.standard_normal(2 * count, np.float32).view(np.complex64) * deviation
    return samples


def _half_cosine(progress: Array) -> Array:
    shaped: Array = (1 - np.cos(np.pi * np.clip(progress, 0, 1))) / 2
    return shaped
