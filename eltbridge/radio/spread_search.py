"""Finds where a second-generation burst starts. It has no carrier, so the frequency is removed first."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .dsp import TINY, Array, next_fast_len
from .spread import CHIP_RATE, CHIPS, CHIPS_PER_BIT, PREAMBLE_BITS, codes

_PER_CHIP, _MATCHED_SHARE = 3, 0.75  # The product is matched at a lower rate, which costs little but saves time.
_FLAT_HZ, _EDGE_HZ = 28_000, 54_000
_CLOCK_ERRORS = (-48e-6, -16e-6, 16e-6, 48e-6)  # numpy transforms four rows at once.
_LINE_BINS, _LINES_PER_FLOOR, _LINE_OVER_FLOOR = 256, 41, 3
_LEVELLED_SAMPLES = 512
_PEAK_OVER_NOISE = 15.5  # Noise passes about once in ten seconds, and then fails on the preamble.
_PREAMBLE_OVER_NOISE = 45  # Noise passes once in 10^14 tries.
_MOST_PEAKS = 3


class Sighting(NamedTuple):
    """`start` is the first chip's, in seconds into the window. `sense` is -1 for I - jQ."""

    start: float
    chip_rate: float
    frequency: float
    sense: int
    self_test: bool


def without_lines(window: Array) -> Array:
    """The window's spectrum, with carriers and other narrow signals pressed down."""
    spectrum = np.fft.fft(window, norm="forward")
    lines = spectrum[: len(spectrum) // _LINE_BINS * _LINE_BINS].reshape(-1, _LINE_BINS)
    power = np.square(lines.view(np.float32)).sum(axis=1) + np.float32(TINY)
    around = np.lib.stride_tricks.sliding_window_view(np.pad(power, _LINES_PER_FLOOR // 2, "wrap"), _LINES_PER_FLOOR)
    share = np.sort(around, axis=1)[:, _LINES_PER_FLOOR // 2] / power
    loud = share < 1 / _LINE_OVER_FLOOR
    lines[loud] *= share[loud, None]
    return spectrum


def resized(spectrum: Array, length: int) -> Array:
    """The spectrum of the same time at another sample rate."""
    half, result = min(length, len(spectrum)) // 2, np.zeros(length, np.complex64)
    result[:half], result[-half:] = spectrum[:half], spectrum[-half:]
    return result


def search(
    spectrum: Array, seconds: float, starts: tuple[float, float], real: tuple[float, float]
) -> Iterator[Sighting]:
    """The bursts that begin between the times `starts`, in a window that holds signal between the times `real`."""
    length = _LEVELLED_SAMPLES * next_fast_len(round(seconds * _PER_CHIP * CHIP_RATE / _LEVELLED_SAMPLES))
    rate = length / seconds
    passband, templates = _templates(length, rate)
    samples = np.fft.ifft(resized(spectrum, length) * passband, norm="forward")
    # Levelled, so that something strong elsewhere in the window does not drown the burst.
    rows = samples.reshape(-1, _LEVELLED_SAMPLES)
    power = np.square(rows.view(np.float32)).mean(axis=1, keepdims=True)
    rows *= 1 / np.sqrt(power + 1e-8 * power.max() + np.float32(TINY))
    begin, end = (min(length, max(0, round(time * rate))) for time in real)
    samples[:begin] = samples[end:] = 0
    # A sample times the conjugate of one a chip earlier keeps the code, and loses the frequency and the data.
    products = np.fft.fft(samples * np.roll(samples, _PER_CHIP).conj(), norm="ortho")
    products = resized(products, templates[0].shape[1])
    first, last = (round(time * rate * _MATCHED_SHARE) for time in starts)
    for self_test in (False, True):
        matches = products * templates[self_test]
        np.fft.ifft(matches, norm="ortho", out=matches)
        noise = np.mean(np.abs(matches[0, ::16]) ** 2) * length / max(end - begin, rate)
        scores = np.abs(matches[:, first:last])
        best = scores.max(axis=0)
        for _ in range(_MOST_PEAKS):
            if best[peak := int(best.argmax())] ** 2 <= _PEAK_OVER_NOISE * noise:
                break
            best[max(0, peak - 30) : peak + 30] = 0
            chip_rate = CHIP_RATE * (1 + _CLOCK_ERRORS[scores[:, peak].argmax()])
            at = round((first + peak) / _MATCHED_SHARE)
            if found := _tune_in(samples[at:], rate, chip_rate, self_test):
                yield Sighting(at / rate, chip_rate, *found, self_test)


def _tune_in(samples: Array, rate: float, chip_rate: float, self_test: bool) -> tuple[float, int] | None:
    """The frequency and sense at which the preamble despreads, if it does."""
    chips = np.arange(int(PREAMBLE_BITS * CHIPS_PER_BIT / chip_rate * rate)) * chip_rate / rate
    i, q = (
        row[place.astype(int)] * np.abs(np.sin(np.pi * place))
        for row, place in zip(codes(self_test), (chips, chips - 0.5), strict=True)
    )
    despread = (samples[: len(chips)] * np.stack((i - 1j * q, i + 1j * q))).astype(np.complex64)
    power = np.abs(np.fft.fft(despread, 1 << 16, norm="ortho")) ** 2
    inverted, line = np.unravel_index(power.argmax(), power.shape)
    # Against the line's neighbours, since the noise need not be flat.
    if power.max() <= _PREAMBLE_OVER_NOISE * power[inverted].take(line + np.arange(-1500, 1500), mode="wrap").mean():
        return None
    return float((line / power.shape[1] + 0.5) % 1 - 0.5) * rate, -1 if inverted else 1


@lru_cache(maxsize=2)
def _templates(length: int, rate: float) -> tuple[Array, list[Array]]:
    """The filter before the product, and the spectra that the product is matched to: for each code, each clock."""
    passband = np.interp(np.abs(np.fft.fftfreq(length, 1 / rate)), (_FLAT_HZ, _EDGE_HZ), (1, 0)).astype(np.float32)
    # The product of two pulses peaks midway between them.
    half_chips = 2 * CHIP_RATE * (np.arange(length) - _PER_CHIP / 2) / rate
    places, templates = np.outer(np.add(1, _CLOCK_ERRORS), half_chips), []
    for self_test in (False, True):
        products = (codes(self_test)[:, 1:] * codes(self_test)[:, :-1]).T.ravel()
        shapes = np.interp(places, np.arange(2, 2 * CHIPS), products - products.mean(), 0, 0)
        spectra = np.fft.fft(shapes.astype(np.complex64), norm="ortho").conj()
        templates.append(np.stack([resized(each, int(length * _MATCHED_SHARE)) for each in spectra]))
    return passband, templates
