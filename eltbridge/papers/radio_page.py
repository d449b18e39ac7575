"""The printout's page of radio measurements: their limits, and plots."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..bench.radio_checks import describe_level
from ..bench.record import Record
from ..findings import Finding, phrase
from ..rules.check import Check, worst
from .canvas import Box
from .plots import PLOTS
from .sheet import BOTTOM, LEFT, WIDTH, Sheet

RADIO_CHECKS = ("rf.", "homer.")


def radio_summary(record: Record) -> list[Check]:
    """One row for the first page, so that nothing on the second can be overlooked."""
    checks = _radio_checks(record)
    if not checks:
        return []
    counts = Counter(check.status for check in checks).items()
    tally = [Finding("paper.count", count=count, status=Finding(f"status.{status}")) for status, count in counts]
    return [replace(worst(checks), id="radio", detail=Finding("paper.see_radio", tally=tally))]


def add_radio_page(sheet: Sheet, record: Record) -> None:
    if not (checks := _radio_checks(record)):
        return
    sheet.make_room(BOTTOM if sheet.pdf.page == 1 else 200)
    sheet.text(sheet.take(9), phrase("Radio measurements"), 13, bold=True)
    sheet.heading(Finding("paper.radio_of", hex_id=record.expected_id, verdict=Finding(f"verdict.{record.verdict}")))
    sheet.checks(checks)
    words = [Finding("paper.worst_of_bursts")]
    if record.shown_burst is not None and (burst := record.bursts[record.shown_burst]).level_dbfs is not None:
        words.append(Finding("paper.plotted", number=record.shown_burst + 1, level=describe_level(burst)))
    if not record.details.calibrated:
        words.append(Finding("paper.uncalibrated"))
    sheet.paragraph(Finding("joined", parts=words))
    plots = record.plots
    height = min(48, max(26, (BOTTOM - sheet.y) / max(1, len(plots)) - 6.1))
    for name, (title, ticks, step) in PLOTS.items():
        if name in plots:
            sheet.heading(title, height)
            _plot(sheet, Box(LEFT + 9, sheet.take(height).y + 3, WIDTH - 11, height - 8), plots[name], ticks, step)


def _radio_checks(record: Record) -> list[Check]:
    return [check for check in record.checks if check.id.startswith(RADIO_CHECKS)]


def _plot(sheet: Sheet, box: Box, plot: Mapping[str, Any], ticks: tuple[float, ...], step: int) -> None:
    first, last, values = plot["from"], plot["to"], plot["y"]

    def height(value: float) -> float:
        return box.y + box.h * (ticks[-1] - min(max(value, ticks[0]), ticks[-1])) / (ticks[-1] - ticks[0])

    for tick in ticks:
        sheet.line(box.x, height(tick), box.w)
        sheet.text(Box(box.x - 9, height(tick) - 2, 8, 4), f"{tick:g}", 6.5, "R")
    for tick in range(-int(-first // step) * step, int(last) + 1, step):
        x = box.x + box.w * (tick - first) / (last - first)
        sheet.pdf.line(x, box.y + box.h, x, box.y + box.h + 1)
        sheet.text(Box(x - 6, box.y + box.h + 1, 12, 3.5), str(tick), 6.5, "C")
    sheet.frame(box)
    with sheet.pdf.local_context(line_width=0.25, stroke_join_style="round"):
        sheet.pdf.polyline([(box.x + box.w * n / (len(values) - 1), height(v)) for n, v in enumerate(values)])
