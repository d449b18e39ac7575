"""The simulated path from the beacon to our own receiver: in memory, or by way of a file."""

import json
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from eltbridge.bench.devices import Burst
from eltbridge.files.writing import saving
from eltbridge.findings import Finding
from eltbridge.message.second import WHOLE_DIGITS
from eltbridge.radio.dsp import Array
from eltbridge.radio.modulate import Waveform, modulate, noise
from eltbridge.radio.spread import CARRIER_HZ, modulate_second

from ..recordings.formats import SIMULATED_START
from ..testers.radio_bursts import as_burst, make_receiver

_RATE, _CHANNEL_HZ = 96_000, 406_031_000
_LEVEL = np.float32(0.25)
_SAVED_CN0 = 75


def through_the_air(digits: str, cn0_dbhz: float) -> list[Burst]:
    receiver = make_receiver(True, _RATE, CARRIER_HZ)
    return [as_burst(heard, CARRIER_HZ) for heard in receiver.feed(_samples(digits, cn0_dbhz)) + receiver.finish()]


def save_self_test(bursts: Sequence[str], path: Path) -> Path:
    """Write a SigMF pair, and give the name of its metadata."""
    stem = str(path).removesuffix(".sigmf-meta").removesuffix(".sigmf-data").removesuffix(".sigmf")
    parts = [_samples(digits, _SAVED_CN0) for digits in bursts] or [_noise(_RATE, _SAVED_CN0, 0)]
    about = {"datatype": "cf32_le", "sample_rate": _RATE, "version": "1.0.0", "description": Finding("mark.simulated")}
    meta = {
        "global": {f"core:{key}": value for key, value in about.items()},
        "captures": [{"core:sample_start": 0, "core:frequency": CARRIER_HZ}],
        "annotations": [],
    }
    with saving(named := Path(f"{stem}.sigmf-meta"), False) as text, saving(Path(f"{stem}.sigmf-data"), False) as data:
        data.write_bytes(SIMULATED_START + np.concatenate(parts).astype("<c8").tobytes())
        text.write_text(json.dumps(meta, indent=2), "utf-8")
    return named


def _samples(digits: str, cn0_dbhz: float) -> Array:
    if len(digits) == WHOLE_DIGITS:  # The simulated beacon marks a self-test in the leading bits.
        samples = modulate_second(digits, _RATE, self_test=digits[0] >= "8")
    else:
        samples = modulate(digits, _RATE, Waveform(offset_hz=_CHANNEL_HZ - CARRIER_HZ))
    return samples * _LEVEL + _noise(len(samples), cn0_dbhz, int(digits, 16))


def _noise(count: int, cn0_dbhz: float, seed: int) -> Array:
    return noise(count, _RATE, cn0_dbhz, np.random.default_rng(seed)) * _LEVEL
