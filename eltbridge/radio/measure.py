"""The waveform figures of C/S T.001, measured on a burst whose bits are known.

Complex samples are averaged before any angle is taken, which keeps noise from biasing the phase.
A figure that the signal cannot support is left out.
"""

from dataclasses import dataclass

import numpy as np

from .coherent import Demodulated
from .dsp import PREAMBLE_S, TINY, Array, Integral, decibels, half_bit_signs, rotation, smooth
from .plots import make_plots
from .reception import Reception

LEAST_CN0_FOR_DEVIATION = 45
LEAST_CN0_FOR_EDGES = 52
LEAST_RATE_FOR_EDGES = 24_000
LEAST_RATE_FOR_DEVIATION = 12_000
_HIGHEST_CN0 = 90
_NINETY_PERCENT_POWER = np.sqrt(0.9)
_DIGITS = {"rad": 3, "symmetry": 4, "rate": 2, "ms": 2}


@dataclass
class _Clock:
    """Half-bit `n` begins at `start + n * step`."""

    start: float
    step: float
    signs: Array

    def at(self, numbers: Array) -> Array:
        return self.start + numbers * self.step

    @property
    def end(self) -> float:
        return self.start + len(self.signs) * self.step

    @property
    def edges(self) -> Array:
        """The first edge is left out: it starts from zero."""
        return np.flatnonzero(np.diff(self.signs)) + 1


def measure(
    reception: Reception,
    samples: Array,
    rate: float,
    burst: Demodulated,
    burst_rate: float,
    tuned_hz: float,
    real: tuple[float, float],
    distorted: bool,
) -> None:
    """Fill in the reception. `samples` are tuned to `tuned_hz`, and hold signal only between the times `real`."""

    def put(key: str, value: float, uncertainty: float) -> None:
        digits = _DIGITS.get(key.rpartition("_")[2], 1)
        reception.measurements[key] = round(float(value), digits)
        reception.uncertainties[key] = max(round(float(uncertainty), digits), 10**-digits)

    frame, time = burst.frame, np.arange(len(samples)) / rate
    clock = _Clock(frame.start, frame.period / 2, half_bit_signs(frame.bits))
    first = max(real[0], 0, frame.start - PREAMBLE_S + 0.012)
    trend = _carrier_trend(burst, burst_rate, first)
    steady = samples * rotation(trend(time) / (-2 * np.pi))
    if frame.polarity < 0:
        steady = steady.conj()
    steady, slope = _follow_wander(steady, rate, time, clock, first)

    for _ in range(2):
        rate_error = _fit_clock(Integral(steady.imag, rate), clock)
    signal = Integral(steady, rate)
    halves = signal.mean(clock.at(np.arange(len(clock.signs)) + 0.5), clock.step / 2)
    high, low = halves[clock.signs > 0].mean(), halves[clock.signs < 0].mean()
    amplitude = (abs(high) + abs(low)) / 2
    # Along the signal, noise is seen apart from any phase noise of the receiver.
    radial = (halves / np.where(clock.signs > 0, high, low)).real
    cn0 = min(_HIGHEST_CN0, -decibels(np.mean(np.diff(radial) ** 2) * clock.step / 2))
    noise = 10 ** (-cn0 / 20)

    middle = max(first, frame.start - PREAMBLE_S / 2)
    put(
        "frequency_offset_hz", tuned_hz + (trend.deriv()(middle) + frame.polarity * slope) / (2 * np.pi), 1 + 40 * noise
    )
    put("bit_rate", 0.5 / clock.step, 2 * rate_error)
    put("cn0_dbhz", cn0, 1)
    reception.level_dbfs = round(float(decibels(amplitude**2)), 1)
    reception.plots = make_plots(steady / (amplitude + TINY), rate, clock.start, clock.end)
    if distorted or cn0 < LEAST_CN0_FOR_DEVIATION or rate < LEAST_RATE_FOR_DEVIATION:
        return

    zero, zero_error = _zero_phase(signal, clock, first, high, low)
    if zero is not None:
        put("deviation_positive_rad", np.angle(high) - zero, 2 * zero_error + 5 * noise + 0.003)
        put("deviation_negative_rad", zero - np.angle(low), 2 * zero_error + 5 * noise + 0.003)
    if cn0 < LEAST_CN0_FOR_EDGES:
        return
    if rate >= LEAST_RATE_FOR_EDGES:
        for key, (value, uncertainty) in _edges(steady, rate, clock, high, low, zero or 0, noise).items():
            put(key, value, uncertainty)
    on, off = _power_points(steady, rate, clock, real)
    if on is not None:
        put("preamble_ms", 1000 * (clock.start - on), 0.2 + 400 * noise)
        if off is not None:
            put("burst_ms", 1000 * (off - on), 0.3 + 600 * noise)


def _carrier_trend(burst: Demodulated, rate: float, first: float) -> np.polynomial.Polynomial:
    """The demodulator's carrier as a phase that is quadratic in time, clear of the smoother's ends."""
    places = np.arange(int((first + 0.02) * rate), int((burst.frame.end - 0.02) * rate))
    phase = np.unwrap(np.angle(burst.carrier[places]))
    return np.polynomial.Polynomial.fit(places[::16] / rate, phase[::16], 2)


def _follow_wander(steady: Array, rate: float, time: Array, clock: _Clock, first: float) -> tuple[Array, float]:
    """Take out what the demodulator's fit left, with the real deviations; also its slope in the preamble."""
    numbers = np.arange(int((first - clock.start) / clock.step), len(clock.signs))
    signs = np.where(numbers < 0, 0, clock.signs[np.maximum(numbers, 0)])
    centres = clock.at(numbers + 0.5)
    values = Integral(steady, rate).mean(centres, clock.step / 2)
    for sign in np.unique(signs):
        values[signs == sign] *= np.exp(-1j * np.angle(values[signs == sign].mean()))
    since = centres - max(first, clock.start - PREAMBLE_S / 2)
    model = np.stack((since, since**2, signs == 0, signs > 0, signs < 0), axis=1)
    departure = values.imag / (values.real.mean() + TINY)
    slope, curve = np.linalg.lstsq(model, departure, rcond=None)[0][:2]
    left = slope * since + curve * since**2
    return steady * rotation(np.interp(time, centres, (left.mean() - left) / (2 * np.pi))), float(slope)


def _fit_clock(quadrature: Integral, clock: _Clock) -> float:
    """Fit the clock to the edges, and return the standard error of the bit rate.

    The mean of the signal around an edge tells how early or late it came.
    """
    levels = quadrature.mean(clock.at(np.arange(len(clock.signs)) + 0.5), clock.step / 2)
    high, low = levels[clock.signs > 0].mean(), levels[clock.signs < 0].mean()
    edges, width = clock.edges, 0.8 * clock.step
    around = quadrature.mean(clock.at(edges), width) - (high + low) / 2
    lateness = -clock.signs[edges] * around / (high - low + TINY) * width
    model = np.stack((np.ones(len(edges)), edges, clock.signs[edges]), axis=1)
    fitted = np.linalg.lstsq(model, lateness, rcond=None)[0]
    clock.start, clock.step = clock.start + fitted[0], clock.step + fitted[1]
    step_error = np.std(lateness - model @ fitted) / (np.std(edges) * np.sqrt(len(edges)))
    return float(0.5 * step_error / clock.step**2)


def _zero_phase(
    signal: Integral, clock: _Clock, first: float, high: complex, low: complex
) -> tuple[float | None, float]:
    """The preamble's phase, from just before the data. A zero tracked through the data hides unequal deviations."""
    count = min(48, int((clock.start - first) / clock.step) - 1)
    if count < 16:
        return None, 0
    before = signal.mean(clock.at(np.arange(-count - 1, -1) + 0.5), clock.step)
    after = signal.mean(clock.at(np.arange(count) + 0.5), clock.step / 2)
    after = after / np.where(clock.signs[:count] > 0, high, low)
    # Means of eight, so that slow wander shows in the scatter.
    groups = [np.angle(part[: count // 8 * 8].reshape(-1, 8).mean(axis=1)) for part in (before, after)]
    error = np.sqrt(sum(np.var(group, ddof=1) / len(group) for group in groups))
    return float(np.angle(before.mean()) - np.angle(after.mean())), float(error)


def _edges(
    steady: Array, rate: float, clock: _Clock, high: complex, low: complex, zero: float, noise: float
) -> dict[str, tuple[float, float]]:
    """Rise and fall run between 0.9 of each peak; pulse widths are taken at 0.1 of each."""
    top, bottom = np.angle(high) - zero, np.angle(low) - zero
    lags = np.arange(-0.4, 0.4, 0.002) * clock.step
    crossings = {}
    for sign in (1, -1):
        edges = clock.edges[clock.signs[clock.edges] == sign]
        # A falling edge is read backwards in time, so that both run from the bottom to the top.
        places = (clock.at(edges)[:, None] + sign * lags) * rate
        phase = np.angle(np.interp(places, np.arange(len(steady)), steady).mean(axis=0)) - zero
        levels = (0.9 * bottom, 0.1 * bottom, 0.1 * top, 0.9 * top)
        if not (phase.min() < levels[0] and phase.max() > levels[3]):
            return {}
        # The time spent below a level is where a monotonic edge crosses it, and is steadier in noise.
        crossings[sign] = [lags[0] + (np.sum(phase < level) - 0.5) * (lags[1] - lags[0]) for level in levels]
    results = {}
    for key, sign in (("rise_us", 1), ("fall_us", -1)):
        micros = 1e6 * (crossings[sign][3] - crossings[sign][0])
        blur = micros - np.sqrt(max(0, micros**2 - (1.3e6 / rate) ** 2))
        results[key] = micros, 3 + blur + 5000 * noise
    positive = clock.step - crossings[1][2] - crossings[-1][2]
    negative = clock.step + crossings[1][1] + crossings[-1][1]
    results["symmetry"] = abs(positive - negative) / (positive + negative), 0.003 + 2 * noise
    return results


def _power_points(steady: Array, rate: float, clock: _Clock, real: tuple[float, float]) -> list[float | None]:
    """When the power rose past 90% and when it fell; None where the recording does not show it."""
    envelope = smooth(np.abs(smooth(steady, rate / 12_000)), 0.0004 * rate)
    # The filters dim the very ends of a recording, which must not pass for the ends of a burst.
    first, last = max(0, int((real[0] + 0.001) * rate)), min(len(envelope), int((real[1] - 0.001) * rate))
    start, end, span = max(first, int(clock.start * rate)), int(clock.end * rate), int(0.02 * rate)
    points: list[float | None] = []
    for inside, direction, outward in (
        (start, -1, envelope[first:start][::-1]),
        (end - span, 1, envelope[end - span : last]),
    ):
        dark = np.flatnonzero(outward < 0.5 * np.median(outward[:span])) if len(outward) > span else outward[:0]
        if not len(dark) or dark[0] < span // 2:
            points.append(None)
            continue
        lit = outward[: dark[0]]
        level = np.median(lit[-span : -span // 4])
        points.append((inside + direction * np.flatnonzero(lit >= _NINETY_PERCENT_POWER * level)[-1]) / rate)
    return points
