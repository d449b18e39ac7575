"""A homer as samples in memory, for the simulator, the tests and the benchmark."""

import numpy as np

from .dsp import Array, rotation

_EDGE_S = 20e-6


def homer_signal(
    rate: float,
    seconds: float,
    *,
    start_s: float = 0.0,
    offset_hz: float = 0.0,
    high_hz: float = 1400.0,
    low_hz: float = 500.0,
    sweeps_hz: float = 3.0,
    upward: bool = False,
    curved: bool = False,
    square: bool = True,
    depth: float = 0.95,
    duty: float = 0.4,
) -> Array:
    """IQ with its top at one; its magnitude is an AM radio's audio. `start_s` joins a block to the one before."""
    times = start_s + np.arange(round(rate * seconds)) / rate
    first, last = (low_hz, high_hz) if upward else (high_hz, low_hz)
    whole, part = np.divmod(times * sweeps_hz, 1)
    if curved and first != last:
        growth = np.log(last / first)
        tone = first * np.exp(growth * part)
        cycles = (whole * (last - first) + tone - first) / growth / sweeps_hz
    else:
        tone = first + (last - first) * part
        cycles = (whole * (first + last) + part * (first + tone)) / 2 / sweeps_hz
    if square:
        inside = duty / 2 - np.abs(cycles % 1 - 0.5)
        swing = np.clip(2 * inside / (tone * max(_EDGE_S, 1.5 / rate)), -1, 1)
    else:
        swing = -rotation(cycles).real
    samples: Array = ((1 + depth * swing) / (1 + depth)).astype(np.float32) * rotation(offset_hz * times)
    return samples
