"""A form of labelled boxes, filled from the top down."""

from ..bench.job import now
from ..version import __version__
from .sheet import LEFT, WIDTH, Box, Sheet

_BOTTOM = 282.0
Cell = tuple[str, str]


class FormSheet(Sheet):
    def __init__(self, title: str, subtitle: str, language: str) -> None:
        super().__init__(title, now(), language)
        self.label(Box(LEFT, 10, WIDTH, 9), title, 14, bold=True)
        self.text(Box(LEFT, 19, WIDTH, 7), subtitle, 8)
        self.y = 26.0
        self._footer()

    def section(self, title: str, room: float = 11) -> None:
        self._make_room(room + 8)
        self.y = self.heading(self.y + 2.5, title) + 0.5

    def row(self, *cells: Cell, height: float = 10.5, codes: int = 0) -> None:
        """The first `codes` cells hold hex, which is set large and evenly spaced."""
        self._make_room(height)
        boxes = Box(LEFT, self.y, WIDTH, height).columns(*[WIDTH / len(cells)] * (len(cells) - 1))
        for number, (box, (label, value)) in enumerate(zip(boxes, cells, strict=True)):
            mono = number < codes
            self.frame(box, 0.15)
            caption, content = box.inset(1.5, 0.4).rows(3.3)
            self.label(caption, label, 6.5)
            self.text(content, value, 12 if mono else 10, mono=mono, bold=mono)
        self.y += height

    def paragraph(self, text: str, bold: bool = False) -> None:
        height = min(40, self.height(text, WIDTH, 8)) + 1.5
        self._make_room(height)
        self.text(Box(LEFT, self.y, WIDTH, height), text, 8, bold=bold)
        self.y += height

    def _make_room(self, height: float) -> None:
        if self.y + height > _BOTTOM:
            self.new_page()
            self._footer()
            self.y = 10

    def _footer(self) -> None:
        text = f"Filled in by eltbridge {__version__} on {now():%Y-%m-%d}. Nothing was sent anywhere."
        self.text(Box(LEFT, 286, WIDTH, 3), text, 6.5)


def ticked(chosen: object, **choices: object) -> str:
    return " / ".join(f"[{'X' if chosen == value else '_'}] {word}" for word, value in choices.items())
