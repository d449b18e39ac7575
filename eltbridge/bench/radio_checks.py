"""Radio measurements against the limits of C/S T.001. A verdict is withheld where the uncertainty spans a limit."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from ..findings import Finding
from ..rules.check import Check, Status, title_of, worst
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
    unit: str
    low: float
    high: float
    section: str


_LIMITS = (
    Limit("bit_rate", "bit_rate", "bit/s", 396, 404, "2.2.4"),
    Limit("deviation_positive", "deviation_positive_rad", "rad", 1.0, 1.2, "2.3.6"),
    Limit("deviation_negative", "deviation_negative_rad", "rad", 1.0, 1.2, "2.3.6"),
    Limit("rise_time", "rise_us", "µs", 50, 250, "2.3.6"),
    Limit("fall_time", "fall_us", "µs", 50, 250, "2.3.6"),
    Limit("symmetry", "symmetry", "", 0, 0.05, "2.3.6"),
    Limit("preamble", "preamble_ms", "ms", 158.4, 161.6, "2.2.3"),
    Limit("burst_length", "burst_ms", "ms", 514.8, 525.2, "2.2.2"),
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
    for limit in (limit for limit in _LIMITS if limit.key in burst.measurements):
        lines.append(Finding("rf.reading", name=title_of(limit.check), reading=_reading(limit, burst)))
    return lines + ([describe_level(burst)] if burst.level_dbfs is not None else [])


def describe_level(burst: Burst) -> str:
    return Finding("rf.level", level=burst.level_dbfs, cn0=burst.measurements.get("cn0_dbhz"))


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
    return f"{burst.measurements[limit.key]:g} ± {burst.uncertainties.get(limit.key, 0):g} {limit.unit}".strip()


def _against(limit: Limit, burst: Burst, breach: Status) -> Check:
    check_id, source = f"rf.{limit.check}", f"C/S T.001 {limit.section}"
    bounds = Finding("rf.bounds", low=limit.low, high=limit.high, unit=limit.unit)
    if limit.key not in burst.measurements:
        why = "rf.too_weak" if "cn0_dbhz" in burst.measurements else "rf.needs_iq"
        return Check(check_id, Status.NOT_MEASURED, Finding(why, bounds=bounds, source=source))
    value, uncertainty = burst.measurements[limit.key], burst.uncertainties.get(limit.key, 0)
    least, most = max(0, value - uncertainty), value + uncertainty
    within, outside = limit.low <= least and most <= limit.high, most < limit.low or least > limit.high
    status = Status.PASS if within else breach if outside else Status.NOT_MEASURED
    return _judged(check_id, status, _reading(limit, burst), bounds, source)


def _judged(check_id: str, status: Status, reading: str, bounds: object, source: str) -> Check:
    code = {Status.PASS: "rf.within", Status.NOT_MEASURED: "rf.near_limit"}.get(status, "rf.outside")
    remedy = "have_it_measured" if status is Status.FAIL else ""
    detail = Finding(code, remedy, name=title_of(check_id), reading=reading, bounds=bounds, source=source)
    return Check(check_id, status, detail)


def _carrier(frequency_hz: float) -> str:
    if outside_band(frequency_hz):
        return Finding("rf.off_band", mhz=frequency_hz / 1e6)
    name, (centre, *_) = min(CHANNELS.items(), key=lambda channel: abs(channel[1][0] - frequency_hz))
    return Finding(
        "rf.on_channel", mhz=frequency_hz / 1e6, offset=frequency_hz - centre, channel=name, centre=centre / 1e6
    )


def _indication(burst: Burst) -> str:
    if burst.frequency_hz is None:
        return Finding("rf.offset", offset=burst.measurements["frequency_offset_hz"])
    return Finding("rf.carrier", carrier=_carrier(burst.frequency_hz))


def _frequency(burst: Burst, calibrated: bool) -> Check:
    result = partial(Check, "rf.frequency")
    if "frequency_offset_hz" not in burst.measurements:
        return result(Status.NOT_MEASURED, Finding("rf.no_frequency"))
    if burst.frequency_hz is None:
        return result(Status.NOT_MEASURED, Finding("rf.no_centre", "give_centre", indication=_indication(burst)))
    if not calibrated:
        status = Status.WARN if outside_band(burst.frequency_hz) else Status.NOT_MEASURED
        return result(status, Finding("rf.uncalibrated", indication=_indication(burst)))
    carrier = _carrier(burst.frequency_hz)
    # The message does not say which channel is meant, so any channel's limits will do.
    if any(-below <= burst.frequency_hz - centre <= above for centre, below, above in CHANNELS.values()):
        return result(Status.PASS, Finding("rf.frequency_within", carrier=carrier))
    return result(Status.FAIL, Finding("rf.frequency_outside", "have_it_measured", carrier=carrier))


def _period(heard: Sequence[Graded], breach: Status) -> Check:
    times = [each.burst.time_s for each in heard if each.message.frame_sync == "normal"]
    periods = _TRACKING_PERIODS_S if heard[0].message.protocol == "elt_dt" else _PERIODS_S
    bounds, source = [Finding("rf.bounds", low=low, high=high, unit="s") for low, high in periods], "C/S T.001 2.2.1"

    def fits(gap: float, bursts: int = 1) -> bool:
        return any(bursts * low - 0.01 <= gap <= bursts * high + 0.01 for low, high in periods)

    gaps = [later - earlier for earlier, later in pairwise(time for time in times if time is not None)]
    # A gap of several periods means that the receiver missed a burst.
    gaps = [gap for gap in gaps if fits(gap) or not any(fits(gap, bursts) for bursts in range(2, 12))]
    if not gaps:
        return Check("rf.period", Status.NOT_MEASURED, Finding("rf.no_period", bounds=bounds, source=source))
    span = f"{min(gaps):.2f} s" if len(gaps) == 1 else f"{min(gaps):.2f} - {max(gaps):.2f} s"
    return _judged("rf.period", Status.PASS if all(map(fits, gaps)) else breach, span, bounds, source)
