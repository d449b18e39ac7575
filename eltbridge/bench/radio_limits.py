"""A radio measurement against a limit. A verdict is withheld where the uncertainty spans the limit."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from ..findings import Finding
from ..rules.check import Check, Status, title_of
from .devices import Burst
from .grading import Graded

# A cheap stick can be 50 ppm off, so only beyond this is a carrier surely outside the band.
UNCALIBRATED_ERROR_HZ = 25_000


class Limit(NamedTuple):
    check: str
    key: str
    unit: str
    low: float
    high: float
    section: str
    standard: str = "C/S T.001"

    @property
    def source(self) -> str:
        return f"{self.standard} {self.section}"

    @property
    def bounds(self) -> str:
        return Finding("rf.bounds", low=self.low, high=self.high, unit=self.unit)


def reading_of(limit: Limit, burst: Burst) -> str:
    return f"{burst.measurements[limit.key]:.8g} ± {burst.uncertainties.get(limit.key, 0):g} {limit.unit}".strip()


def against(limit: Limit, burst: Burst, breach: Status) -> Check:
    if limit.key not in burst.measurements:
        why = "rf.too_weak" if "cn0_dbhz" in burst.measurements else "rf.needs_iq"
        return Check(f"rf.{limit.check}", Status.NOT_MEASURED, Finding(why, bounds=limit.bounds, source=limit.source))
    value, uncertainty = burst.measurements[limit.key], burst.uncertainties.get(limit.key, 0)
    return judge(limit, max(0, value - uncertainty), value + uncertainty, reading_of(limit, burst), breach)


def judge(limit: Limit, least: float, most: float, reading: str, breach: Status) -> Check:
    within, outside = limit.low <= least and most <= limit.high, most < limit.low or least > limit.high
    status = Status.PASS if within else breach if outside else Status.NOT_MEASURED
    return _judged(f"rf.{limit.check}", status, reading, limit.bounds, limit.source)


def _judged(check_id: str, status: Status, reading: str, bounds: object, source: str) -> Check:
    code = {Status.PASS: "rf.within", Status.NOT_MEASURED: "rf.near_limit"}.get(status, "rf.outside")
    remedy = "have_it_measured" if status is Status.FAIL else ""
    detail = Finding(code, remedy, name=title_of(check_id), reading=reading, bounds=bounds, source=source)
    return Check(check_id, status, detail)


def check_period(heard: Sequence[Graded], periods: Sequence[tuple[float, float]], source: str, breach: Status) -> Check:
    times = [each.burst.time_s for each in heard if each.mode == "normal"]
    bounds = [Finding("rf.bounds", low=low, high=high, unit="s") for low, high in periods]

    def fits(gap: float, bursts: int = 1) -> bool:
        return any(bursts * low - 0.01 <= gap <= bursts * high + 0.01 for low, high in periods)

    gaps = [later - earlier for earlier, later in pairwise(time for time in times if time is not None)]
    # A gap of several periods means that the receiver missed a burst.
    gaps = [gap for gap in gaps if fits(gap) or not any(fits(gap, bursts) for bursts in range(2, 12))]
    if not gaps:
        return Check("rf.period", Status.NOT_MEASURED, Finding("rf.no_period", bounds=bounds, source=source))
    span = f"{min(gaps):.2f} s" if len(gaps) == 1 else f"{min(gaps):.2f} - {max(gaps):.2f} s"
    return _judged("rf.period", Status.PASS if all(map(fits, gaps)) else breach, span, bounds, source)
