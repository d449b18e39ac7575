"""The simulated path from the beacon to our own receiver: in memory, or by way of a file."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from eltbridge.bench.devices import Burst, Homer, KeptSignals
from eltbridge.bench.homer_checks import HOMER_HZ
from eltbridge.message.second import WHOLE_DIGITS
from eltbridge.radio.dsp import Array
from eltbridge.radio.homer_signal import homer_signal
from eltbridge.radio.modulate import Waveform, modulate, noise
from eltbridge.radio.spread import CARRIER_HZ, modulate_second

from ..instruments.homer_hearing import HomerHearing
from ..recordings.keeping import save_sigmf
from ..testers.radio_bursts import Hearing

_RATE, _CHANNEL_HZ = 96_000, 406_031_000
_LEVEL = np.float32(0.25)
_USUAL_CN0 = 75
_SWEEPS, _HOMER_OFF_CENTRE_HZ = 3, 20_000


def through_the_air(digits: str, cn0_dbhz: float, kept: KeptSignals | None = None) -> list[Burst]:
    hearing = Hearing(True, _RATE, CARRIER_HZ)
    hearing.keep_in(kept, simulated=True)
    return hearing.feed(_samples(digits, cn0_dbhz)) + hearing.finish()[0]


def hear_homer(shape: dict[str, Any] | None) -> tuple[bool | None, str, Homer | None]:
    hearing = HomerHearing(True, _RATE, HOMER_HZ + _HOMER_OFF_CENTRE_HZ)
    hearing.feed(_homer_samples(shape))
    return hearing.result()


def save_self_test(bursts: Sequence[str], path: Path) -> Path:
    parts = [_samples(digits, _USUAL_CN0) for digits in bursts] or [_noise(_RATE, _USUAL_CN0, 0)]
    return _save(np.concatenate(parts), CARRIER_HZ, path)


def save_homer(shape: dict[str, Any] | None, path: Path) -> Path:
    return _save(_homer_samples(shape), HOMER_HZ + _HOMER_OFF_CENTRE_HZ, path)


def _save(samples: Array, centre_hz: float, path: Path) -> Path:
    """Write a SigMF pair, and give the name of its metadata."""
    stem = str(path).removesuffix(".sigmf-meta").removesuffix(".sigmf-data").removesuffix(".sigmf")
    save_sigmf(stem, samples, _RATE, centre_hz, simulated=True)
    return Path(f"{stem}.sigmf-meta")


def _homer_samples(shape: dict[str, Any] | None) -> Array:
    shaped = {"sweeps_hz": 3.0, "offset_hz": 0, **(shape or {})}
    shaped["offset_hz"] -= _HOMER_OFF_CENTRE_HZ
    samples: Array = np.pad(homer_signal(_RATE, _SWEEPS / shaped["sweeps_hz"], **shaped), _RATE // 4) * (
        shape is not None
    )
    return samples * _LEVEL + _noise(len(samples), _USUAL_CN0, 0)


def _samples(digits: str, cn0_dbhz: float) -> Array:
    if len(digits) == WHOLE_DIGITS:  # The simulated beacon marks a self-test in the leading bits.
        samples = modulate_second(digits, _RATE, self_test=digits[0] >= "8")
    else:
        samples = modulate(digits, _RATE, Waveform(offset_hz=_CHANNEL_HZ - CARRIER_HZ))
    return samples * _LEVEL + _noise(len(samples), cn0_dbhz, int(digits, 16))


def _noise(count: int, cn0_dbhz: float, seed: int) -> Array:
    return noise(count, _RATE, cn0_dbhz, np.random.default_rng(seed)) * _LEVEL
