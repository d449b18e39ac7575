"""A form of labelled boxes."""

from collections.abc import Mapping

from ..bench.job import now
from ..findings import Finding
from ..version import __version__
from .canvas import Box
from .sheet import WIDTH, Sheet

Ticks = Mapping[str, bool]


class FormSheet(Sheet):
    def __init__(self, title: str, subtitle: str, language: str) -> None:
        super().__init__(title, now(), language, Finding("paper.filled_in", version=__version__, day=now().date()))
        self.text(self.take(9), title, 14, bold=True)
        self.paragraph(subtitle, 8)

    def boxes(self, *cells: tuple[str, str | Ticks], height: float = 11, codes: int = 0) -> None:
        """The first `codes` cells hold hex, which is set large and evenly spaced."""
        boxes = self.take(height).columns(*[WIDTH / len(cells)] * (len(cells) - 1))
        for number, (box, (label, value)) in enumerate(zip(boxes, cells, strict=True)):
            if isinstance(value, str):
                self.field(box, label, value, 12 if number < codes else 9.5, mono=number < codes)
                continue
            content = self.field(box, label)
            for place, (word, ticked) in enumerate(value.items()):
                tick = Box(content.x + place * 29, content.y + content.h / 2 - 1.6, 3.2, 3.2)
                self.frame(tick)
                self.text(tick, "X" * ticked, 7.5, "C", bold=True)
                width = sum(self.width(each.plain, 8) + 1.2 for each in self.versions(word))
                self.text(Box(tick.x + 4.5, content.y, width + 1, content.h), word, 8)
