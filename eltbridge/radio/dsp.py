"""Small signal-processing steps that both receivers use."""

import functools
import itertools
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

BIT_RATE = 400.0
PREAMBLE_S = 0.160
DEVIATION_RAD = 1.1
TINY = 1e-30
_TAPS_PER_PHASE = 9
_UNTHREADED_PRODUCTS = 30_000
_LONG_TRANSFORM, _MOST_ROWS = 30_000, 480

# Once glibc has freed a block this large, it keeps smaller ones for reuse. Otherwise each step's scratch arrays
# go back to the kernel and are faulted in again, which is a quarter of the time that audio takes.
np.empty(16 << 20, np.uint8)


def next_fast_len(length: int, step: int = 1) -> int:
    """The first length from here, upwards or downwards, whose only prime factors are 2, 3 and 5."""
    return next(each for each in itertools.count(length, step) if pow(30, each.bit_length(), each) == 0)


def rotation(cycles: Array) -> Array:
    """exp(2πj·cycles), in single precision but with the whole turns taken off first."""
    angle = (2 * np.pi * (cycles - np.rint(cycles))).astype(np.float32)
    result = np.empty(angle.shape, np.complex64)
    result.real, result.imag = np.cos(angle), np.sin(angle)
    return result


def power_spectrum(samples: Array, bins: int) -> Array:
    """Of each row, in single precision, scaled so that a carrier that fills the transform reads its own power.

    numpy widens to double precision unless it is told to scale, and uses vector instructions only across rows.
    So one long transform is done as the columns and then the rows of a matrix, which is twice as fast.
    """
    if samples.shape == (bins,) and bins > _LONG_TRANSFORM:
        twiddles = _twiddles(bins)
        matrix = np.empty_like(twiddles)
        np.fft.fft(samples.reshape(twiddles.T.shape).T, norm="forward", out=matrix)
        matrix *= twiddles
        sizes: Array = np.abs(np.fft.fft(matrix, axis=0, norm="forward", out=matrix)).ravel()
    else:
        sizes = np.abs(np.fft.fft(samples, bins, norm="forward"))
    sizes *= sizes
    return sizes


@functools.lru_cache(maxsize=2)
def _twiddles(bins: int) -> Array:
    rows = next(each for each in range(_MOST_ROWS, 0, -1) if bins % each == 0)
    return rotation(np.outer(np.arange(bins // rows), np.arange(rows)) / -bins)


def tune(samples: Array, rate: float, frequency: float, factor: int) -> Array:
    """Move `frequency` to zero and keep one sample in `factor`, without delay.

    The filter is laid out as a matrix, so the fast samples are touched only by a BLAS product.
    """
    if factor > 1:
        length = _TAPS_PER_PHASE * factor
        lags = np.arange(length) - _TAPS_PER_PHASE // 2 * factor
        reach = _TAPS_PER_PHASE // 2 * factor
        taps = np.sinc(lags / factor) * np.where(lags <= reach, 0.54 + 0.46 * np.cos(np.pi * lags / reach), 0)
        taps = (taps / taps.sum() * rotation(-frequency / rate * lags)).astype(np.complex64)
        rows = samples[: len(samples) // factor * factor].reshape(-1, factor)
        partial = _product(rows, np.ascontiguousarray(taps.reshape(_TAPS_PER_PHASE, factor).T))
        sums = np.zeros(len(rows) + _TAPS_PER_PHASE - 1, partial.dtype)
        for tap in range(_TAPS_PER_PHASE):
            sums[_TAPS_PER_PHASE - 1 - tap :][: len(rows)] += partial[:, tap]
        samples = sums[_TAPS_PER_PHASE // 2 :][: len(rows)]
    tuned: Array = samples * rotation(-frequency / rate * factor * np.arange(len(samples) if frequency else 1))
    return tuned


def _product(rows: Array, matrix: Array) -> Array:
    """In batches too small for BLAS to wake its other threads, which would then spin between one block and the next."""
    batch = max(2, _UNTHREADED_PRODUCTS // matrix.size)
    whole = len(rows) // batch * batch
    result = np.empty((len(rows), matrix.shape[1]), np.result_type(rows, matrix))
    np.matmul(rows[:whole].reshape(-1, batch, len(matrix)), matrix, result[:whole].reshape(-1, batch, matrix.shape[1]))
    result[whole:] = rows[whole:] @ matrix
    return result


def smooth(samples: Array, length: float) -> Array:
    """A centred moving average, made odd in length so that it adds no delay."""
    half = int(length) // 2
    sums = np.cumsum(np.pad(samples, (half + 1, half)), dtype=np.result_type(samples, np.float64))
    averaged: Array = (sums[2 * half + 1 :] - sums[: -2 * half - 1]) / (2 * half + 1)
    return averaged


class Integral:
    """Sums of a signal between any two times, since a bit is seldom a whole number of samples."""

    def __init__(self, samples: Array, rate: float) -> None:
        self._sums = np.concatenate(([0], np.cumsum(samples, dtype=np.result_type(samples, np.float64)))) / rate
        self._rate = rate

    def up_to(self, times: Array) -> Array:
        place = np.clip(times * self._rate + 0.5, 0, len(self._sums) - 1.001)
        whole = place.astype(np.intp)
        below = self._sums[whole]
        sums: Array = below + (self._sums[whole + 1] - below) * (place - whole)
        return sums

    def mean(self, centres: Array, width: float) -> Array:
        means: Array = (self.up_to(centres + width / 2) - self.up_to(centres - width / 2)) / width
        return means

    def matched(self, starts: Array, period: float = 1 / BIT_RATE) -> Array:
        """The biphase-L matched filter: the first half of a bit less the second."""
        halves = 2 * self.up_to(starts + period / 2) - self.up_to(starts) - self.up_to(starts + period)
        filtered: Array = halves / period
        return filtered

    def matched_run(self, first: float, count: int, per_bit: int) -> Array:
        """The same at evenly spaced times, which lets the three sums share their work."""
        sums = self.up_to(first + np.arange(count + per_bit) / (per_bit * BIT_RATE))
        filtered: Array = (2 * sums[per_bit // 2 :][:count] - sums[:count] - sums[per_bit:]) * BIT_RATE
        return filtered


def decibels(power: Any) -> Any:
    return 10 * np.log10(power + TINY)


def half_bit_signs(bits: Array) -> Array:
    """+1 where the phase is advanced and -1 where it is retarded, two for each bit."""
    return np.stack((2.0 * bits - 1, 1 - 2.0 * bits), axis=1).ravel()


def bits_of(digits: str) -> Array:
    return np.unpackbits(np.frombuffer(bytes.fromhex(digits), np.uint8))


def hex_of(bits: Array) -> str:
    return np.packbits(bits).tobytes().hex().upper()
