"""The printout's second page: radio measurements with their limits, and plots."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..bench.radio_checks import describe_level
from ..bench.record import SIMULATION_MARK, Record
from ..rules.check import Check, worst
from .sheet import LEFT, WIDTH, Box, Sheet
from .words import PLOTS, STATUS_WORDS

_PLOT_HEIGHT = 54.0


def radio_summary(record: Record) -> list[Check]:
    """One row for the first page, so that nothing on the second can be overlooked."""
    checks = _radio_checks(record)
    if not checks:
        return []
    counts = Counter(STATUS_WORDS[check.status] for check in checks)
    tally = ", ".join(f"{count} {word}" for word, count in counts.items())
    return [replace(worst(checks), id="radio", detail=f"See page 2: {tally}.")]


def add_radio_page(sheet: Sheet, record: Record) -> None:
    sheet.new_page()
    sheet.label(Box(LEFT, 10, WIDTH, 8), "Radio measurements, against C/S T.001", 13, bold=True)
    sheet.text(Box(LEFT, 18, WIDTH, 5), f"Record {record.id}; assigned ID {record.expected_id}; {record.verdict}", 8)
    y = sheet.heading(sheet.banners(24, record.marks, loud=(SIMULATION_MARK,)) + 2, "Checks")
    for check in _radio_checks(record):
        sheet.check(Box(LEFT, y, WIDTH, 6.2), check, 8)
        y += 6.2
    burst = record.bursts[record.shown_burst or 0]
    words = ["Each row is the worst over the clean bursts; ± is about two standard deviations."]
    if burst.level_dbfs is not None:
        words.append(f"The plots show burst {(record.shown_burst or 0) + 1}: {describe_level(burst)}.")
    if not record.details.calibrated:
        words.append("The receiver is not stated to be calibrated, so a figure outside its limits only warns.")
    sheet.text(Box(LEFT, y + 1, WIDTH, 8), " ".join(words), 7.5)
    y += 11
    for name, (title, ticks, step) in PLOTS.items():
        if name in burst.plots:
            top = sheet.heading(y, title)
            _plot(sheet, Box(LEFT + 9, top + 2, WIDTH - 11, _PLOT_HEIGHT - 14), burst.plots[name], ticks, step)
            y += _PLOT_HEIGHT


def _radio_checks(record: Record) -> list[Check]:
    return [check for check in record.checks if check.id.startswith("rf.")]


def _plot(sheet: Sheet, box: Box, plot: Mapping[str, Any], ticks: tuple[float, ...], step: int) -> None:
    first, last, values = plot["from"], plot["to"], plot["y"]

    def height(value: float) -> float:
        return box.y + box.h * (ticks[-1] - min(max(value, ticks[0]), ticks[-1])) / (ticks[-1] - ticks[0])

    for tick in ticks:
        sheet.line(box.x, height(tick), box.w)
        sheet.text(Box(box.x - 9, height(tick) - 2, 8, 4), f"{tick:g}", 6.5, align="R")
    for tick in range(-int(-first // step) * step, int(last) + 1, step):
        x = box.x + box.w * (tick - first) / (last - first)
        sheet.pdf.line(x, box.y + box.h, x, box.y + box.h + 1)
        sheet.text(Box(x - 6, box.y + box.h + 1, 12, 3.5), str(tick), 6.5, align="C")
    sheet.frame(box)
    with sheet.pdf.local_context(line_width=0.25, stroke_join_style="round"):
        sheet.pdf.polyline([(box.x + box.w * n / (len(values) - 1), height(v)) for n, v in enumerate(values)])
