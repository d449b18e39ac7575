"""A burst's phase, power and spectrum, reduced to the few hundred points that a page can show."""

from typing import Any

import numpy as np

from .dsp import PREAMBLE_S, Array, Integral, decibels

_POINTS = 360
_RESOLUTION_HZ = 100
_SPAN_HZ = 15_000
_FLOOR_DB = -80


def make_plots(steady: Array, rate: float, start: float, end: float) -> dict[str, dict[str, Any]]:
    """`steady` has its carrier at zero and unit amplitude. Times are in ms from bit 1."""
    signal = Integral(steady, rate)
    early = np.linspace(-0.005, 0.025, _POINTS)
    phase = np.angle(signal.mean(start + early, 2 * (early[1] - early[0])))
    return {
        "phase": reduced(1000 * early, phase, 2),
        "power": power_plot(steady, rate, start, end, PREAMBLE_S),
        "spectrum": spectrum_plot(steady, rate, start, end, _SPAN_HZ),
    }


def power_plot(steady: Array, rate: float, start: float, end: float, preamble_s: float) -> dict[str, Any]:
    whole = np.linspace(-preamble_s - 0.03, end - start + 0.03, _POINTS)
    power = Integral(np.abs(steady) ** 2, rate).mean(start + whole, whole[1] - whole[0])
    return reduced(1000 * whole, np.maximum(decibels(np.abs(power)), _FLOOR_DB), 1)


def spectrum_plot(steady: Array, rate: float, start: float, end: float, span_hz: float) -> dict[str, Any]:
    length = int(rate / _RESOLUTION_HZ)
    data = steady[max(0, int(start * rate)) : int(end * rate)]
    window = np.hanning(length)
    pieces = data[: len(data) // length * length].reshape(-1, length) * window / window.sum()
    spectrum = np.fft.fftshift(np.mean(np.abs(np.fft.fft(pieces)) ** 2, axis=0))
    frequencies = np.fft.fftshift(np.fft.fftfreq(length, 1 / rate))
    shown = np.flatnonzero(np.abs(frequencies) <= span_hz)
    shown = shown[:: len(shown) // _POINTS + 1]
    return reduced(frequencies[shown] / 1000, np.maximum(decibels(spectrum[shown]), _FLOOR_DB), 1)


def reduced(x: Array, y: Array, digits: int) -> dict[str, Any]:
    return {"from": round(float(x[0]), 2), "to": round(float(x[-1]), 2), "y": [round(float(v), digits) for v in y]}
