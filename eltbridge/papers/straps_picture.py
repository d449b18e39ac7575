"""A page to take to the connector: which ADDRESS lines to ground."""

from datetime import UTC, datetime

from ..message.address import grounded_lines, octal
from .sheet import LEFT, WIDTH, Box, Sheet

PIN_NOTE = (
    "Grounded is 1 and open is 0; ADDRESS 1 is the most significant bit. These are signal names, not pin or switch "
    "numbers: take those, and which way a switch closes, from the maker's manual."
)
_ROW = 8.6


def render_straps(address: str) -> bytes:
    sheet = Sheet(f"Straps for {address}", datetime.now(UTC))
    grounded = grounded_lines(int(address, 16))
    sheet.text(Box(LEFT, 12, WIDTH, 10), f"Address straps for {address} (octal {octal(address)})", 17, bold=True)
    sheet.text(Box(LEFT, 23, WIDTH, 7), f"Ground ADDRESS {', '.join(map(str, grounded)) or 'none'}", 11, bold=True)
    sheet.text(Box(LEFT, 31, WIDTH, 9), PIN_NOTE, 9)
    top, terminal, bus = 44.0, 62.0, 120.0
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
        name, bit, _, word, pin = Box(LEFT, top + (line - 1) * _ROW, WIDTH, _ROW).columns(32, 10, 74, 28)
        closed = line in grounded
        sheet.text(name, f"ADDRESS {line}", 11, bold=closed)
        sheet.text(bit, str(int(closed)), 11, bold=closed)
        sheet.text(word, "GROUND" if closed else "open", 11, bold=closed)
        sheet.text(pin, "pin ________", 9)
    sheet.text(Box(bus + 9, bottom - 1, 50, 6), "airframe ground", 9)
    steps = "Set the straps with the power off. Apply power, wait at least 30 s, then verify the ID from a self-test."
    sheet.text(Box(LEFT, 270, WIDTH, 8), steps, 10)
    return sheet.to_bytes()
