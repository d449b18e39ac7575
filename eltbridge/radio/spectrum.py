"""What a radio hears, for the eye: a level and a spectrum, each held at its peak between two looks."""

from typing import NamedTuple

import numpy as np

from .dsp import Array, decibels, next_fast_len

POINTS = 256
FLOOR_DB = -140.0
_PIECE_S, _FRAMES = 0.1, 8
_RAIL, _MOST_ON_RAIL = 0.99, 0.01


class Look(NamedTuple):
    power: float
    clipping: bool
    spectrum: Array


class Spectrum:
    """Covers `low_hz` to `high_hz`, counted from the tuned frequency. Of audio it takes the loudest channel."""

    def __init__(self, rate: float, low_hz: float, high_hz: float) -> None:
        self._piece = int(_PIECE_S * rate)
        length = next_fast_len(int(POINTS * rate / (high_hz - low_hz)))
        self._taper = np.hanning(length).astype(np.float32)
        self._taper /= self._taper.sum()
        self._bins = np.rint(np.linspace(low_hz, high_hz, POINTS) * length / rate).astype(np.intp) % length
        self._held: list[Look] = []

    def feed(self, samples: Array) -> list[Look]:
        pieces = np.array_split(samples, len(samples) // self._piece or 1)
        looks = [self._look(piece) for piece in pieces if len(piece) >= len(self._taper)]
        self._held = [_peak(self._held + looks)] if looks else self._held
        return looks

    def _look(self, piece: Array) -> Look:
        """From a few frames spread over the piece, which costs little at any rate."""
        if piece.ndim > 1:
            piece = piece[:, np.argmax(piece.var(axis=0))]
        length = len(self._taper)
        starts = np.linspace(0, len(piece) - length, _FRAMES).astype(np.intp)
        frames = np.stack([piece[start : start + length] for start in starts])
        clipping = np.mean(np.maximum(np.abs(frames.real), np.abs(frames.imag)) >= _RAIL) > _MOST_ON_RAIL
        frames = frames - frames.mean()
        spectrum = np.mean(np.abs(np.fft.fft(frames * self._taper)[:, self._bins]) ** 2, axis=0)
        return Look(float(np.mean(np.abs(frames) ** 2)), bool(clipping), spectrum)

    def take(self) -> tuple[float, bool, list[float]] | None:
        """Level in dBFS, clipping and spectrum since the last look, or None if no samples came."""
        held, self._held = self._held, []
        for power, clipping, spectrum in held:
            points = np.maximum(decibels(spectrum.astype(float)), FLOOR_DB).round(1).tolist()
            return round(max(float(decibels(power)), FLOOR_DB), 1), clipping, points
        return None


def _peak(looks: list[Look]) -> Look:
    powers, clippings, spectra = zip(*looks, strict=True)
    return Look(max(powers), any(clippings), np.max(spectra, axis=0))
