"""Demodulates one candidate from its baseband, as a block.

A fifth of the power stays in the carrier during the data, so the carrier is a phase reference for the
whole burst. No loop has to lock, and there is no half-turn ambiguity.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .dsp import DEVIATION_RAD, PREAMBLE_S, TINY, Array, Integral, half_bit_signs, power_spectrum, rotation, smooth
from .framing import LONG_BITS, Frame, Quality, decide, find_syncs, read_frame

# Where bit 1 may be, from the start of the frame in which the carrier was found.
SYNC_BEFORE_S, SYNC_AFTER_S = 0.2, 0.3
_FIT_RATE = 400
_FIT_BINS = 1024
_DRIFTS_HZ_S = np.arange(-360, 361, 8.0)
_FREQUENCY_REACH_HZ = 45
_FIT_TIMES = np.arange(int(0.56 * _FIT_RATE)) / _FIT_RATE - 0.04
_DECHIRPS = rotation(-_DRIFTS_HZ_S[:, None] * _FIT_TIMES**2 / 2)
_FIT_FREQUENCIES = np.fft.fftfreq(_FIT_BINS, 1 / _FIT_RATE)
_NEAR = np.flatnonzero(np.abs(_FIT_FREQUENCIES) <= _FREQUENCY_REACH_HZ)
_LEAST_SYNC = 0.7
# A wide smoother is best in noise; a narrow one follows an oscillator that wanders.
_SMOOTHERS_S = (0.09, 0.02)


@dataclass(frozen=True)
class Demodulated:
    """`carrier` is the unmodulated carrier's complex amplitude at each sample of the baseband."""

    frame: Frame
    carrier: Array
    modulation: Array

    @cached_property
    def power(self) -> float:
        return float(np.mean(np.abs(self.carrier[self.modulation.imag != 0]) ** 2))


def demodulate(baseband: Array, rate: float, found_at: float, end: float) -> Demodulated | None:
    """`found_at` and `end`, the end of the real samples, are seconds into `baseband`."""
    time = np.arange(len(baseband)) / rate
    trend = fit_carrier(baseband, rate, found_at)
    steady = baseband * trend.conj()
    best = None
    for width in _SMOOTHERS_S:
        reference = track(steady, width * rate)
        signal = quadrature(steady, reference, rate)
        for sync in find_syncs(signal, found_at - SYNC_BEFORE_S, found_at + SYNC_AFTER_S, _LEAST_SYNC, most=3):
            frame = read_frame(signal, sync, end)
            if frame.quality is Quality.NOISE or _is_beat(frame, quadrature(steady, 1j * reference, rate)):
                continue
            # With the decided modulation removed the whole burst is carrier: 7 dB more to track.
            modulation = _modulation(frame, time)
            # The frame may turn out longer than it now seems, so its plain carrier is followed to bit 144.
            modulation[(time >= frame.end) & (time < frame.start + LONG_BITS * frame.period)] = np.cos(DEVIATION_RAD)
            carrier = track(steady * modulation.conj(), width * rate)
            again = decide(quadrature(steady, carrier, rate), frame.start, frame.period, frame.polarity, end)
            frame = max(frame, again, key=lambda each: each.rank)
            if best is None or frame.rank > best[0].rank:
                best = frame, width
            if frame.quality is Quality.READABLE:
                break
        if best is None or (best[0].quality is Quality.READABLE and not best[0].corrections):
            break
    if best is None:
        return None
    frame, width = best
    modulation = _modulation(frame, time)
    weight = track(np.abs(modulation), width * rate)
    carrier = track(steady * modulation.conj(), width * rate) / np.maximum(weight, 1e-3)
    return Demodulated(frame, carrier * trend, modulation)


def fit_carrier(baseband: Array, rate: float, found_at: float) -> Array:
    """Frequency and drift over the whole burst: seen from orbit, a carrier moves 70 Hz in that time."""
    slow = Integral(baseband, rate).mean(found_at + _FIT_TIMES, 1 / _FIT_RATE)
    slow = (slow / (np.abs(slow).max() + TINY)).astype(np.complex64)
    strength = power_spectrum(_DECHIRPS * slow, _FIT_BINS)[:, _NEAR]
    drift, line = np.unravel_index(strength.argmax(), strength.shape)
    since = np.arange(len(baseband)) / rate - found_at
    return rotation(_FIT_FREQUENCIES[_NEAR[line]] * since + _DRIFTS_HZ_S[drift] * since**2 / 2)


def track(samples: Array, length: float) -> Array:
    return smooth(smooth(samples, length), length)


def quadrature(steady: Array, carrier: Array, rate: float) -> Integral:
    return Integral((steady * carrier.conj()).imag / (np.abs(carrier) + TINY), rate)


def _is_beat(frame: Frame, in_phase: Integral) -> bool:
    """Two carriers beat as much in amplitude as in phase. A beacon moves only its phase."""
    along = in_phase.matched(frame.start + np.arange(len(frame.soft)) * frame.period, frame.period)
    return bool(np.mean(along**2) > 0.55 * np.mean(frame.soft**2))


def _modulation(frame: Frame, time: Array) -> Array:
    """The nominal burst with these bits: one in the preamble, and zero outside the burst."""
    signs = frame.polarity * half_bit_signs(frame.bits)
    levels = np.concatenate(([1], np.exp(1j * DEVIATION_RAD * signs), [0]))
    place = np.clip(np.floor((time - frame.start) / (frame.period / 2)) + 1, 0, len(levels) - 1).astype(np.intp)
    modulation: Array = np.where(time < frame.start - PREAMBLE_S, 0, levels[place])
    return modulation
