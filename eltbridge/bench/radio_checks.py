"""Radio measurements against the limits of C/S T.001. A verdict is withheld where the uncertainty spans a limit."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from ..rules.check import Check, Status, worst
from .devices import Burst
from .grading import Graded

BAND_HZ = (406_000_000, 406_100_000)
# A cheap stick can be 50 ppm off, so only beyond this is a carrier surely outside the band.
UNCALIBRATED_ERROR_HZ = 25_000
# Channel: its centre and how far below and above it a beacon may drift in five years (T.001 2.3.1; T.012 annex H).
CHANNELS = {
    "B": (406_025_000, 5000, 5000),
    "C": (406_028_000, 5000, 2000),
    "D": (406_031_000, 5000, 5000),
    "F": (406_037_000, 5000, 5000),
    "G": (406_040_000, 5000, 5000),
    "S": (406_076_000, 5000, 5000),
}
_PERIODS_S = ((47.5, 52.5),)
# An ELT(DT)'s phases, the extra bursts that name its operator, and its cancellation and crash schedules.
_TRACKING_PERIODS_S = ((4.3, 5.5), (9.5, 10.5), (11.5, 15.5), (27, 30), (47.5, 52.5), (115, 125))


class Limit(NamedTuple):
    check: str
    key: str
    label: str
    unit: str
    low: float
    high: float
    section: str


_LIMITS = (
    Limit("bit_rate", "bit_rate", "bit rate", " bit/s", 396, 404, "2.2.4"),
    Limit("deviation_positive", "deviation_positive_rad", "positive deviation", " rad", 1.0, 1.2, "2.3.6"),
    Limit("deviation_negative", "deviation_negative_rad", "negative deviation", " rad", 1.0, 1.2, "2.3.6"),
    Limit("rise_time", "rise_us", "rise time", " µs", 50, 250, "2.3.6"),
    Limit("fall_time", "fall_us", "fall time", " µs", 50, 250, "2.3.6"),
    Limit("symmetry", "symmetry", "symmetry", "", 0, 0.05, "2.3.6"),
    Limit("preamble", "preamble_ms", "preamble", " ms", 158.4, 161.6, "2.2.3"),
    Limit("burst_length", "burst_ms", "burst length", " ms", 514.8, 525.2, "2.2.2"),
)


def check_radio(heard: Sequence[Graded], calibrated: bool) -> list[Check]:
    """Each check's worst result over the bursts; none where the tester measures nothing."""
    measured = [each for each in heard if each.burst.measurements]
    if not measured:
        return []
    breach = Status.FAIL if calibrated else Status.WARN
    return [
        worst(_frequency(each.burst, calibrated) for each in measured),
        *(worst(_against(_for_burst(limit, each), each.burst, breach) for each in measured) for limit in _LIMITS),
        _period(measured, breach),
    ]


def describe_measurements(burst: Burst) -> list[str]:
    lines = [_indication(burst)] if "frequency_offset_hz" in burst.measurements else []
    lines += [f"{limit.label} {_reading(limit, burst)}" for limit in _LIMITS if limit.key in burst.measurements]
    return lines + ([describe_level(burst)] if burst.level_dbfs is not None else [])


def describe_level(burst: Burst) -> str:
    cn0 = burst.measurements.get("cn0_dbhz")
    return f"level {burst.level_dbfs} dB of the receiver's full scale (an indication); C/N0 {cn0} dB-Hz"


def outside_band(frequency_hz: float) -> bool:
    return not BAND_HZ[0] - UNCALIBRATED_ERROR_HZ <= frequency_hz <= BAND_HZ[1] + UNCALIBRATED_ERROR_HZ


def _for_burst(limit: Limit, heard: Graded) -> Limit:
    protocol = heard.message.protocol
    if limit.key == "bit_rate" and protocol in ("elt_dt", "rls"):
        return limit._replace(low=399.6, high=400.4)
    if limit.key in ("rise_us", "fall_us") and protocol == "elt_dt":
        return limit._replace(high=150)
    if limit.key == "burst_ms" and len(heard.burst.hex) == 28:
        return limit._replace(low=435.6, high=444.4)
    return limit


def _reading(limit: Limit, burst: Burst) -> str:
    return f"{burst.measurements[limit.key]:g} ± {burst.uncertainties.get(limit.key, 0):g}{limit.unit}"


def _against(limit: Limit, burst: Burst, breach: Status) -> Check:
    check_id = f"rf.{limit.check}"
    bounds = f"{limit.low:g} to {limit.high:g}{limit.unit} [C/S T.001 {limit.section}]"
    if limit.key not in burst.measurements:
        why = "the signal is too weak, narrow, clipped or cut" if "cn0_dbhz" in burst.measurements else "it needs IQ"
        return Check(check_id, Status.NOT_MEASURED, f"Not measured: {why}. Limits {bounds}")
    value, uncertainty = burst.measurements[limit.key], burst.uncertainties.get(limit.key, 0)
    least, most = max(0, value - uncertainty), value + uncertainty
    if limit.low <= least and most <= limit.high:
        return Check(check_id, Status.PASS, f"{_reading(limit, burst)}, within {bounds}")
    if most < limit.low or least > limit.high:
        return Check(check_id, breach, f"The {limit.label} is {_reading(limit, burst)}, outside {bounds}")
    return Check(check_id, Status.NOT_MEASURED, f"{_reading(limit, burst)}: too near a limit to judge. Limits {bounds}")


def _nearest_channel(frequency_hz: float) -> str:
    return min(CHANNELS, key=lambda name: abs(CHANNELS[name][0] - frequency_hz))


def _carrier(frequency_hz: float) -> str:
    text = f"{frequency_hz / 1e6:.6f} MHz"
    if outside_band(frequency_hz):
        return f"{text}, outside the beacon band"
    name = _nearest_channel(frequency_hz)
    return f"{text}, {frequency_hz - CHANNELS[name][0]:+.0f} Hz from channel {name} ({CHANNELS[name][0] / 1e6:.3f})"


def _indication(burst: Burst) -> str:
    if burst.frequency_hz is None:
        return f"carrier {burst.measurements['frequency_offset_hz']:+.0f} Hz from the recording's zero (an indication)"
    return f"carrier {_carrier(burst.frequency_hz)} (an indication)"


def _frequency(burst: Burst, calibrated: bool) -> Check:
    def result(status: Status, detail: str) -> Check:
        return Check("rf.frequency", status, detail)

    if "frequency_offset_hz" not in burst.measurements:
        return result(Status.NOT_MEASURED, "Not measured: it needs IQ.")
    if burst.frequency_hz is None:
        return result(Status.NOT_MEASURED, f"Not judged without centre=: {_indication(burst)}.")
    if not calibrated:
        status = Status.WARN if outside_band(burst.frequency_hz) else Status.NOT_MEASURED
        return result(status, f"The receiver is not calibrated: {_indication(burst)}.")
    # The message does not say which channel is meant, so any channel's limits will do.
    lawful = any(-below <= burst.frequency_hz - centre <= above for centre, below, above in CHANNELS.values())
    verdict = "within" if lawful else "outside"
    detail = f"Carrier {_carrier(burst.frequency_hz)}: {verdict} the five-year limit of ±5 kHz [C/S T.001 2.3.1]"
    return result(Status.PASS if lawful else Status.FAIL, detail)


def _period(heard: Sequence[Graded], breach: Status) -> Check:
    times = [each.burst.time_s for each in heard if each.message.frame_sync == "normal"]
    periods = _TRACKING_PERIODS_S if heard[0].message.protocol == "elt_dt" else _PERIODS_S
    bounds = f"{', '.join(f'{low:g} to {high:g}' for low, high in periods)} s [C/S T.001 2.2.1]"

    def fits(gap: float, bursts: int = 1) -> bool:
        return any(bursts * low - 0.01 <= gap <= bursts * high + 0.01 for low, high in periods)

    gaps = [later - earlier for earlier, later in pairwise(time for time in times if time is not None)]
    # A gap of several periods means that the receiver missed a burst.
    gaps = [gap for gap in gaps if fits(gap) or not any(fits(gap, bursts) for bursts in range(2, 12))]
    if not gaps:
        return Check(
            "rf.period", Status.NOT_MEASURED, f"Not measured: it needs two live bursts in a row. Limits {bounds}"
        )
    span = f"{min(gaps):.2f} s" if len(gaps) == 1 else f"{min(gaps):.2f} to {max(gaps):.2f} s"
    if all(fits(gap) for gap in gaps):
        return Check("rf.period", Status.PASS, f"{span}, within {bounds}")
    return Check("rf.period", breach, f"The period is {span}, outside {bounds}")
