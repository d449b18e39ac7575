"""A page to take to the connector: which ADDRESS lines to ground."""

from ..findings import Finding, phrase
from ..message.address import grounded_lines, octal
from .canvas import Box
from .form_sheet import FormSheet
from .sheet import LEFT, WIDTH

_ROW = 8.4


def render_straps(address: str, language: str = "en") -> bytes:
    title = phrase("Address straps for {address} (octal {octal})", address=address, octal=octal(address))
    sheet = FormSheet(title, Finding("paper.strap_names"), language)
    grounded = grounded_lines(int(address, 16))
    sheet.paragraph(Finding("paper.ground", lines=list(grounded)) if grounded else phrase("Ground no line."), 11, True)
    sheet.paragraph(Finding("paper.strap_steps"), 9)
    top, terminal, bus = sheet.y + 3, 62.0, 110.0
    with sheet.pdf.local_context(line_width=0.8, fill_color=0):
        for line in range(1, 25):
            y, closed = top + (line - 0.5) * _ROW, line in grounded
            sheet.pdf.circle(terminal, y, 1.8, "DF" if closed else "D")
            if closed:
                sheet.pdf.line(terminal, y, bus, y)
                sheet.pdf.circle(bus, y, 0.9, "DF")
        bottom = top + 24 * _ROW + 5
        sheet.pdf.line(bus, top, bus, bottom)
        for step, half in enumerate((6, 4, 2)):
            sheet.pdf.line(bus - half, bottom + 2 * step, bus + half, bottom + 2 * step)
    for line in range(1, 25):
        name, bit, _, word, _, pin = Box(LEFT, top + (line - 1) * _ROW, WIDTH, _ROW).columns(32, 10, 62, 34, 8)
        closed = line in grounded
        sheet.text(name, f"ADDRESS {line}", 11, bold=closed)
        sheet.text(bit, str(int(closed)), 11, bold=closed)
        sheet.text(word, phrase("GROUND") if closed else phrase("open"), 11, bold=closed)
        sheet.text(pin, phrase("pin"), 9)
        sheet.line(pin.x + 6, pin.y + 6, pin.w - 12)
    sheet.text(Box(bus + 9, bottom - 1, 52, 6), phrase("airframe ground"), 9)
    return sheet.to_bytes()
