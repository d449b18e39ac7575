"""Bytes of IQ as complex samples, with full scale at one."""

from pathlib import Path

import numpy as np

from eltbridge.findings import Finding
from eltbridge.message.errors import InputError
from eltbridge.radio.dsp import Array

BLOCK = 1 << 17
_LARGEST_VALUE = 1e10


class SampleFormat:
    """Made from a SigMF datatype, such as cu8 or ci16_le. `gain` is for values that do not fill their word."""

    def __init__(self, datatype: str, gain: int = 1) -> None:
        kind, bits = datatype[1], int(datatype[2:].partition("_")[0])
        self._dtype = np.dtype(f"{'>' if datatype.endswith('_be') else '<'}{kind}{bits // 8}")
        self.is_float = kind == "f"
        self.size = bits // 4
        self._zero = np.float32(2 ** (bits - 1) - 0.5 if kind == "u" else 0)
        self._scale = np.float32(1 if self.is_float else gain / (self._zero or 2 ** (bits - 1)))

    def convert(self, data: bytes) -> Array:
        """A part of a sample at the end is left out."""
        with np.errstate(all="ignore"):
            values = np.frombuffer(data, self._dtype, len(data) // self.size * 2).astype(np.float32)
            values -= self._zero
            values *= self._scale
        return values.view(np.complex64)


def finite(samples: Array, path: Path) -> Array:
    """A stray NaN is a gap. Many mean that the bytes are not floating-point numbers at all."""
    values = samples.view(np.float32)
    sane = np.abs(values) < _LARGEST_VALUE
    if sane.all():
        return samples
    if sane.mean() < 0.98:
        raise InputError(Finding("recording.not_float", "name_format", path=path))
    values[~sane] = 0
    return samples
