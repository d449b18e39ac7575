"""Finds a steady carrier's exact frequency in IQ, to calibrate a receiver by."""

import math

import numpy as np

from ..findings import Finding
from ..message.errors import InputError
from .dsp import TINY, Array, next_fast_len

SECONDS = 4.0
_FRAME_S, _LEAST_FRAMES = 0.125, 3
_OVER_NOISE, _OVER_RIVAL = 10, 2  # In amplitude.
_FAINTEST = 0.007  # -43 dBFS: a stick's own spurs are as steady as any reference, but fainter.
_SIDEBANDS_HZ = 3500  # A speaking AM station is a good reference.
_DC_BINS = 3


class CarrierFinder:
    """Looks within `within_hz` of `near_hz`, which is counted from the tuned frequency."""

    def __init__(self, rate: float, near_hz: float, within_hz: float) -> None:
        self._length = next_fast_len(math.ceil(rate * _FRAME_S))
        self._bin_hz, self._taper = rate / self._length, np.hanning(self._length).astype(np.float32)
        bins = np.arange(1 - self._length // 2, self._length // 2 - 1)
        self._bins = bins[(np.abs(bins * self._bin_hz - near_hz) <= within_hz) & (np.abs(bins) > _DC_BINS)]
        self._held: list[Array] = []
        self._found: list[float] = []
        self._frames = self._contested = 0

    @property
    def done(self) -> bool:
        return self._frames * _FRAME_S >= SECONDS

    def feed(self, samples: Array) -> None:
        self._held.append(samples)
        if sum(map(len, self._held)) >= self._length:
            held = np.concatenate(self._held)
            while len(held) >= self._length:
                if not self.done:
                    self._look(held[: self._length])
                held = held[self._length :]
            self._held = [held]

    def result(self) -> tuple[float, float]:
        """The carrier's offset, and the most that it strayed from there."""
        if self._frames < _LEAST_FRAMES:
            raise InputError(Finding("calibration.too_short", "record_longer"))
        if 2 * self._contested > self._frames:
            raise InputError(Finding("calibration.two_carriers", "use_lone_carrier"))
        if len(self._found) < max(_LEAST_FRAMES, self._frames / 2):
            raise InputError(Finding("calibration.no_carrier", "check_reference"))
        middle = float(np.median(self._found))
        return middle, float(np.abs(np.array(self._found) - middle).max()) + self._bin_hz / 10

    def _look(self, frame: Array) -> None:
        self._frames += 1
        spectrum = np.abs(np.fft.fft((frame - frame.mean()) * self._taper)) + TINY
        levels = spectrum[self._bins]
        peak = int(self._bins[levels.argmax()])
        least = max(_OVER_NOISE * np.median(levels), _FAINTEST * self._length / 2)
        if spectrum[peak] < least or spectrum[peak] < spectrum[[peak - 1, peak + 1]].max():
            return
        if _OVER_RIVAL * levels[np.abs(self._bins - peak) * self._bin_hz > _SIDEBANDS_HZ].max(initial=0) > levels.max():
            self._contested += 1
            return
        left, top, right = np.log(spectrum[[peak - 1, peak, peak + 1]])
        self._found.append((peak + float((right - left) / (2 * (2 * top - left - right)))) * self._bin_hz)
