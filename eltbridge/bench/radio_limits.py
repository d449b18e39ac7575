"""A radio measurement against a limit. A verdict is withheld where the uncertainty spans the limit."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from ..findings import Finding
from ..rules.check import Check, Status, title_of
from .devices import Burst, Homer
from .grading import Graded

# A cheap stick can be 50 ppm off, so only beyond this is a carrier surely outside the band.
UNCALIBRATED_ERROR_HZ = 25_000
_OF_A_RANGE = "rf.within", "rf.near_limit", "rf.outside"
_OF_A_MINIMUM = "rf.enough", "rf.near_minimum", "rf.too_little"


class Limit(NamedTuple):
    check: str
    key: str
    unit: str
    low: float
    high: float
    section: str
    standard: str = "C/S T.001"
    family: str = "rf"

    @property
    def check_id(self) -> str:
        return f"{self.family}.{self.check}"

    @property
    def source(self) -> str:
        return f"{self.standard} {self.section}" if self.section else self.standard

    @property
    def bounds(self) -> str:
        if self.high == math.inf:
            return f"{self.low:g} {self.unit}".strip()
        return Finding("rf.bounds" if self.unit else "rf.plain_bounds", low=self.low, high=self.high, unit=self.unit)


def reading_of(limit: Limit, heard: Burst | Homer) -> str:
    return f"{heard.measurements[limit.key]:.8g} ± {heard.uncertainties.get(limit.key, 0):g} {limit.unit}".strip()


def against(limit: Limit, heard: Burst | Homer, breach: Status) -> Check:
    if limit.key not in heard.measurements:
        why = "rf.too_weak" if "cn0_dbhz" in heard.measurements else "rf.needs_iq"
        return Check(limit.check_id, Status.NOT_MEASURED, Finding(why, bounds=limit.bounds, source=limit.source))
    value, uncertainty = heard.measurements[limit.key], heard.uncertainties.get(limit.key, 0)
    return judge(limit, max(0, value - uncertainty), value + uncertainty, reading_of(limit, heard), breach)


def judge(limit: Limit, least: float, most: float, reading: str, breach: Status) -> Check:
    within, outside = limit.low <= least and most <= limit.high, most < limit.low or least > limit.high
    status = Status.PASS if within else breach if outside else Status.NOT_MEASURED
    codes = _OF_A_MINIMUM if limit.high == math.inf else _OF_A_RANGE
    return _judged(limit.check_id, status, reading, limit.bounds, limit.source, codes)


def _judged(check_id: str, status: Status, reading: str, bounds: object, source: str, codes: tuple[str, ...]) -> Check:
    code = codes[{Status.PASS: 0, Status.NOT_MEASURED: 1}.get(status, 2)]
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
    return _judged("rf.period", Status.PASS if all(map(fits, gaps)) else breach, span, bounds, source, _OF_A_RANGE)
