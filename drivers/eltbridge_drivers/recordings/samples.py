"""Bytes of IQ as complex samples, with full scale at one."""

import numpy as np

from eltbridge.radio.dsp import Array


class SampleFormat:
    """Made from a SigMF datatype, such as cu8 or ci16_le."""

    def __init__(self, datatype: str) -> None:
        kind, bits = datatype[1], int(datatype[2:].partition("_")[0])
        self._dtype = np.dtype(f"{'>' if datatype.endswith('_be') else '<'}{kind}{bits // 8}")
        self.is_float = kind == "f"
        self.size = bits // 4
        self._zero = np.float32(2 ** (bits - 1) - 0.5 if kind == "u" else 0)
        self._scale = np.float32(1 if self.is_float else 1 / (self._zero or 2 ** (bits - 1)))

    def convert(self, data: bytes) -> Array:
        """A part of a sample at the end is left out."""
        with np.errstate(all="ignore"):
            values = np.frombuffer(data, self._dtype, len(data) // self.size * 2).astype(np.float32)
            values -= self._zero
            values *= self._scale
        return values.view(np.complex64)
