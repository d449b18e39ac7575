"""An A4 sheet on which text stays text, and stays inside its box."""

import io
import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Literal

import fontpkg_arimo
import segno
from fpdf import FPDF
from fpdf.enums import TextMode

from ..rules.check import Check, Status
from ..version import __version__
from .words import HEBREW, STATUS_WORDS, check_title

LEFT, WIDTH, PAGE_HEIGHT = 12.0, 186.0, 297.0
RIGHT = LEFT + WIDTH
MM_PER_POINT = 25.4 / 72
LEADING = 1.17
HEADING_HEIGHT = 4.9
CHECK_COLUMNS = (37, 2, 27, 2)
SMALLEST_POINTS = 5.0
_COURIER_WIDTH = 600


@dataclass(frozen=True)
class Box:
    """Millimetres from the top left of the page."""

    x: float
    y: float
    w: float
    h: float

    def inset(self, across: float, down: float = 0) -> "Box":
        return Box(self.x + across, self.y + down, self.w - 2 * across, self.h - 2 * down)

    def columns(self, *widths: float) -> list["Box"]:
        """Boxes of these widths, then one with what is left."""
        boxes, x = [], self.x
        for width in (*widths, self.w - sum(widths)):
            boxes.append(replace(self, x=x, w=width))
            x += width
        return boxes

    def rows(self, *heights: float) -> list["Box"]:
        """Boxes of these heights, then one with what is left."""
        turned = Box(self.y, self.x, self.h, self.w).columns(*heights)
        return [Box(box.y, box.x, box.h, box.w) for box in turned]


class Sheet:
    """No meaning hangs on colour, so that a copy or a fax loses nothing."""

    def __init__(self, title: str, created: datetime, language: str = "en", watermark: str = "") -> None:
        self.bilingual = language == "he"
        self._watermark = watermark
        self._hebrew_pending: list[Callable[[], None]] = []
        self.pdf = pdf = FPDF(format="A4")
        pdf.alias_nb_pages("")  # Otherwise "{nb}" in a user's text would become the page count.
        pdf.set_auto_page_break(False)
        pdf.c_margin = 0
        pdf.set_title(title)
        pdf.set_creator(f"eltbridge {__version__}")
        pdf.set_creation_date(created)
        pdf.set_lang("en")
        pdf.add_font("Arimo", fname=fontpkg_arimo.ROOT / "files" / "Arimo[wght].ttf")
        font = pdf.fonts["arimo"]
        self._widths: dict[int, float] = {code: font.cw[code] for code in font.cmap}  # type: ignore[union-attr,index]
        self.new_page()

    def new_page(self) -> None:
        self._finish_page()
        pdf = self.pdf
        pdf.add_page()
        if self._watermark:
            with pdf.rotation(52, 105, 148), pdf.local_context(text_color=215):
                pdf.set_font("Helvetica", "B", 56)
                pdf.text(105 - pdf.get_string_width(self._watermark) / 2, 155, self._watermark)

    def hebrew(self, english: str) -> str:
        return HEBREW.get(english, "") if self.bilingual else ""

    def text(
        self,
        box: Box,
        text: str,
        size: float = 8,
        *,
        bold: bool = False,
        mono: bool = False,
        align: Literal["L", "C", "R"] = "L",
        white: bool = False,
    ) -> None:
        """Wrapped and centred vertically. What does not fit is shrunk, and in the end cut with an ellipsis."""
        text = self._printable(text)
        if not text:
            return
        mono = mono and text.isascii()
        lines, size = self._fitted(text, box, size, mono)
        directions = [kind for c in text if (kind := unicodedata.bidirectional(c)) in ("L", "R")]
        direction = None if "R" not in directions else "rtl" if directions[0] == "R" else "ltr"

        def draw() -> None:
            pdf, step, ink = self.pdf, line_height(size), 255 if white else 0
            pdf.set_font("Courier" if mono else "Arimo", "B" if bold and mono else "", size)
            pdf.set_text_shaping(direction is not None, direction=direction)
            # Arimo is a variable font, and making its bold instance takes half a second. An outline does as well.
            mode = TextMode.FILL_STROKE if bold and not mono else TextMode.FILL
            with pdf.local_context(text_mode=mode, line_width=size * 0.011, text_color=ink, draw_color=ink):
                for number, line in enumerate(lines):
                    pdf.set_xy(box.x, box.y + (box.h - step * len(lines)) / 2 + step * number)
                    pdf.cell(box.w, step, line, align=align)
            pdf.set_text_shaping(False)

        if direction:
            self._hebrew_pending.append(draw)
        else:
            draw()

    def label(self, box: Box, english: str, size: float = 7, *, bold: bool = False, white: bool = False) -> None:
        """English on the left and, where the sheet is bilingual, Hebrew on the right, each in its own cell."""
        hebrew = self.hebrew(english)
        ours, theirs = self.width(english, size), self.width(hebrew, size)
        left, right = box.columns(box.w * ours / (ours + theirs) if ours else 0)
        self.text(left, english, size, bold=bold, white=white)
        self.text(right, hebrew, size, bold=bold, white=white, align="R")

    def heading(self, y: float, english: str, x: float = LEFT, w: float = WIDTH) -> float:
        """A section's title and rule. Returns the height at which the section starts."""
        self.label(Box(x, y, w, 4.4), english, 8.5, bold=True)
        self.line(x, y + 4.4, w, 0.35)
        return y + HEADING_HEIGHT

    def banners(self, y: float, texts: list[str], loud: tuple[str, ...]) -> float:
        for text in texts:
            box = Box(LEFT, y, WIDTH, 4.8)
            self.frame(box, filled=text in loud)
            self.label(box.inset(2), text, 8.5, bold=True, white=text in loud)
            y += 5.4
        return y - 0.6

    def check(self, box: Box, check: Check, size: float) -> None:
        """One row. A failure is white on black and a warning is boxed."""
        title, _, status, _, detail = box.columns(*CHECK_COLUMNS)
        failed, loud = check.status is Status.FAIL, check.status in (Status.FAIL, Status.WARN)
        if loud:
            self.frame(status.inset(0, 0.3), filled=failed)
        self.label(title, check_title(check.id), min(size, 7))
        self.label(status.inset(0.8), STATUS_WORDS[check.status], min(size, 7), bold=loud, white=failed)
        self.text(detail, check.detail, size)
        self.line(box.x, box.y + box.h, box.w)

    def line(self, x: float, y: float, w: float, thickness: float = 0.1) -> None:
        with self.pdf.local_context(line_width=thickness, draw_color=0 if thickness > 0.1 else 150):
            self.pdf.line(x, y, x + w, y)

    def frame(self, box: Box, thickness: float = 0.25, *, filled: bool = False, dashed: bool = False) -> None:
        with self.pdf.local_context(line_width=thickness, fill_color=0):
            if dashed:
                self.pdf.set_dash_pattern(2, 1.2)
            self.pdf.rect(box.x, box.y, box.w, box.h, "DF" if filled else "D")

    def qr_code(self, box: Box, content: str) -> None:
        matrix = segno.make(content, error="m", micro=False).matrix
        module = box.w / len(matrix)
        with self.pdf.local_context(fill_color=0):
            for row, cells in enumerate(matrix):
                for dark in re.finditer(b"\x01+", cells):
                    x, y = box.x + dark.start() * module, box.y + row * module
                    self.pdf.rect(x, y, (len(dark[0]) + 0.02) * module, module * 1.02, "F")

    def picture(self, box: Box, jpeg: bytes) -> None:
        self.pdf.image(io.BytesIO(jpeg), box.x, box.y, box.w, box.h, keep_aspect_ratio=True)

    def width(self, text: str, size: float, mono: bool = False) -> float:
        units = len(text) * _COURIER_WIDTH if mono else sum(self._widths.get(ord(c), 600) for c in text)
        return units / 1000 * size * MM_PER_POINT

    def height(self, text: str, width: float, size: float) -> float:
        return len(list(self._wrapped(self._printable(text), width, size, False))) * line_height(size)

    def to_bytes(self) -> bytes:
        self._finish_page()
        return bytes(self.pdf.output())

    def _finish_page(self) -> None:
        """Hebrew goes in last: programs that search a PDF lose words where the direction keeps changing."""
        while self._hebrew_pending:
            self._hebrew_pending.pop(0)()

    def _printable(self, text: str) -> str:
        """Without control and direction characters; a letter that the font lacks becomes a box."""
        kept = (c for c in " ".join(text.split()) if unicodedata.category(c)[0] != "C")
        return "".join(c if ord(c) in self._widths else "□" for c in kept)

    def _fitted(self, text: str, box: Box, size: float, mono: bool) -> tuple[list[str], float]:
        while True:
            lines = list(self._wrapped(text, box.w, size, mono))
            room = max(1, int((box.h + 0.01) / line_height(size)))
            if len(lines) <= room:
                return lines, size
            if size <= SMALLEST_POINTS:
                return [*lines[: room - 1], lines[room - 1][:-3] + "..."], size
            size = max(SMALLEST_POINTS, size * 0.93)

    def _wrapped(self, text: str, width: float, size: float, mono: bool) -> Iterator[str]:
        start, used = 0, 0.0
        for end, character in enumerate(text):
            used += self.width(character, size, mono)
            if used > width + 0.01 and end > start:
                space = text.rfind(" ", start, end + 1)
                yield text[start : space if space > start else end]
                start = space + 1 if space > start else end
                used = self.width(text[start : end + 1], size, mono)
        if start < len(text):
            yield text[start:]


def line_height(size: float) -> float:
    return size * MM_PER_POINT * LEADING
