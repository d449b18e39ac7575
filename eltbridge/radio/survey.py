"""What a radio hears with no beacon on: its noise, and whatever was there all along."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .dsp import Array, decibels
from .spectrum import Look

_NEIGHBOURS = 31


class Survey:
    """The quietest look counts, so a burst that comes meanwhile is neither clipping nor an interferer."""

    def __init__(self) -> None:
        self.looks = 0
        self.clipping = True
        self.quietest_dbfs, self.loudest_dbfs = math.inf, -math.inf
        self._lowest: Array | None = None

    def add(self, look: Look) -> None:
        level = float(decibels(look.power))
        self.quietest_dbfs, self.loudest_dbfs = min(self.quietest_dbfs, level), max(self.loudest_dbfs, level)
        self.clipping &= look.clipping
        self._lowest = look.spectrum if self._lowest is None else np.minimum(self._lowest, look.spectrum)
        self.looks += 1

    def strongest_line(self) -> tuple[float, float]:
        """Its place in the spectrum, from 0 to 1, and its dB over the noise beside it: audio's floor is not flat."""
        assert self._lowest is not None
        levels = decibels(self._lowest.astype(float))
        floor = np.median(sliding_window_view(np.pad(levels, _NEIGHBOURS // 2, "reflect"), _NEIGHBOURS), axis=1)
        peak = int(np.argmax(levels - floor))
        return peak / (len(levels) - 1), float(levels[peak] - floor[peak])
