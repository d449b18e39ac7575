"""The printout: an A4 page, and more for radio measurements and photographs. It decides nothing."""

from collections.abc import Mapping
from datetime import UTC, datetime

from ..bench.grading import grade
from ..bench.history import REGISTER_AGAIN
from ..bench.record import SIMULATION_MARK, Picture, Record, Verdict
from ..message.decoder import decode
from ..message.hextext import grouped
from ..message.message import Message
from .radio_page import add_radio_page, radio_summary
from .sheet import CHECK_COLUMNS, HEADING_HEIGHT, LEFT, RIGHT, SMALLEST_POINTS, WIDTH, Box, Sheet
from .words import VERDICT_MEANINGS

TITLE = "ELT 406 coding: printout from coder/tester"
_UNTRIED = " Driver not yet tried on real hardware."
_QR_SIZE = 23.0
_SIGNATURES_TOP = 270.0


def render(record: Record, pictures: Mapping[str, bytes], fingerprint: str, reprint: bool = False) -> bytes:
    title = f"{record.verdict} {record.expected_id}"
    sheet = Sheet(title, record.finished_at, record.language, SIMULATION_MARK if record.simulated else "")
    shown = None if record.shown_burst is None else decode(record.bursts[record.shown_burst].hex)
    y = _header(sheet, record, pictures.get(record.shop.logo_sha256))
    y = _verdict(sheet, record, y)
    y = _ids(sheet, record, y + 2)
    y = _particulars(sheet, record, y + 1.5)
    y = _message(sheet, record, shown, y + 1.5)
    _checks(sheet, record, y + 1.5)
    _signatures(sheet)
    _footer(sheet, record, fingerprint, reprint)
    if any(check.id.startswith("rf.") for check in record.checks):
        add_radio_page(sheet, record)
        _footer(sheet, record, fingerprint, reprint)
    for first in range(0, len(record.photos), 2):
        _photo_page(sheet, record, record.photos[first : first + 2], pictures)
        _footer(sheet, record, fingerprint, reprint)
    sheet.pdf.embed_file(
        bytes=record.to_json().encode(), basename="record.json", mime_type="application/json", compress=True
    )
    return sheet.to_bytes()


def _header(sheet: Sheet, record: Record, logo: bytes | None) -> float:
    width = WIDTH - _QR_SIZE - 4
    sheet.text(Box(LEFT, 10, width, 8), TITLE, 15, bold=True)
    sheet.text(Box(LEFT, 17.5, width, 7), sheet.hebrew(TITLE), 13, bold=True, align="R")
    if logo:
        sheet.picture(Box(LEFT, 19, 24, 14), logo)
    _, name, _, facts = Box(LEFT, 25, width, 8).columns(27 if logo else 0, width - 55 - (27 if logo else 0), 3)
    sheet.text(name, record.shop.name, 10, bold=True)
    approval, number = facts.rows(4)
    sheet.text(approval, record.shop.approval_number and f"Approval {record.shop.approval_number}", 8, align="R")
    sheet.text(number, f"Record {record.id}", 8, align="R")
    words = [*record.marks, record.verdict, *record.conditions, f"assigned {record.expected_id}"]
    words += [f"received {record.received_id or 'none'}", f"record {record.id}"]
    sheet.qr_code(Box(RIGHT - _QR_SIZE, 10, _QR_SIZE, _QR_SIZE), "\n".join(words))
    return 35.5


def _verdict(sheet: Sheet, record: Record, y: float) -> float:
    """The three verdicts differ in shape, not in colour."""
    verdict = record.verdict
    badge, words = Box(LEFT, y, WIDTH, 18).columns(52)
    failed = verdict is Verdict.FAIL
    sheet.frame(badge, 0.9, filled=failed, dashed=verdict is Verdict.INCOMPLETE)
    english, hebrew = badge.inset(2, 1).rows(10.5 if sheet.bilingual else 16)
    sheet.text(english, verdict, 19 if verdict is Verdict.INCOMPLETE else 25, bold=True, align="C", white=failed)
    sheet.text(hebrew, sheet.hebrew(verdict), 13, bold=True, align="C", white=failed)
    lead, meaning = Box(words.x + 4, y, words.w - 4, words.h).rows(13)
    sheet.text(lead, record.headline, 10.5, bold=True)
    sheet.label(meaning, VERDICT_MEANINGS[verdict], 9)

    alarms = ["A live distress burst was heard"] if record.live_burst else []
    banners = [*record.marks, *alarms, *record.conditions, *([REGISTER_AGAIN] if record.replaced_serial else [])]
    return sheet.banners(y + 19.2, banners, loud=(SIMULATION_MARK, *alarms))


def _ids(sheet: Sheet, record: Record, y: float) -> float:
    left, _, right = Box(LEFT, y, WIDTH, 18).columns(WIDTH / 2 - 1.5, 3)
    for box, label, hex_id in (
        (left, "Assigned ID", record.expected_id),
        (right, "Received ID", record.received_id),
    ):
        sheet.frame(box)
        title, code, meaning = box.inset(2, 0.6).rows(4, 8.6)
        sheet.label(title, label, 8, bold=True)
        if hex_id is None:
            sheet.text(code, "none", 14)
            continue
        message = decode(hex_id)
        digits, checksum = code.columns(code.w - 17)
        size = 18 if len(hex_id) == 15 else 11.5
        sheet.text(digits, grouped(hex_id), size, bold=True, mono=True)
        step = sheet.width("0", size, mono=True)
        for place, (ours, theirs) in enumerate(zip(grouped(hex_id), grouped(record.expected_id), strict=False)):
            if ours != theirs:
                sheet.line(digits.x + place * step + 0.3, digits.y + 7.5, step - 0.6, 0.8)
        if message.checksum:
            caption, value = checksum.rows(3.6)
            sheet.text(caption, "checksum", 6.5, align="R")
            sheet.text(value, message.checksum, 11, bold=True, mono=True, align="R")
        sheet.text(meaning, message.summary[0].upper() + message.summary[1:], 7.5)
    return y + 18


def _particulars(sheet: Sheet, record: Record, y: float) -> float:
    details, when = record.details, record.finished_at
    yes_no = {True: "yes", False: "no", None: ""}
    elt = (
        ("", details.elt_model),
        ("S/N ", details.elt_serial),
        ("replaces S/N ", record.replaced_serial),
        ("", details.kind),
        ("position source: ", yes_no[details.position_source]),
        ("dongle: ", yes_no[details.dongle]),
    )
    place = "Installed in the aircraft" if details.installed else "On the bench"
    cells = [
        ("Aircraft", details.aircraft),
        ("ELT", ", ".join(f"{word}{value}" for word, value in elt if value)),
        ("Technician", details.technician),
        ("Time", f"{when.astimezone(UTC):%Y-%m-%d %H:%M:%S} UTC; local {when:%Y-%m-%d %H:%M} ({when:%z})"),
        ("Tested", place),
        ("Authority", record.authority_name or "no national rules applied"),
    ]
    for number, (label, value) in enumerate(cells):
        box = Box(LEFT + number % 2 * (WIDTH / 2 + 1.5), y + number // 2 * 5.4, WIDTH / 2 - 1.5, 5.4)
        _particular(sheet, box, label, value, translate=label == "Tested")
    y += (len(cells) + 1) // 2 * 5.4

    previous = grouped(record.previous_id) if record.previous_id else "not read"
    rows = [("Previous ID", f"{previous}. {record.beacon_state}")] if record.action == "program" else []
    rows += [("Operator", details.owner)] if details.owner else []
    for device in record.devices:
        tried = "" if device.met_hardware or device.simulated or device.origin != "measured" else _UNTRIED
        rows.append((device.role.replace("_", " ").capitalize(), f"{device.description} [{device.device}].{tried}"))
    if record.shown_burst is not None and (line := record.bursts[record.shown_burst].source_line):
        rows.append(("Line taken", line))
    for label, value in rows:
        _particular(sheet, Box(LEFT, y, WIDTH, 5.2), label, value, size=7.5)
        y += 5.2
    return y


def _particular(sheet: Sheet, box: Box, label: str, value: str, size: float = 8.5, translate: bool = False) -> None:
    name, _, content = box.columns(30, 2)
    sheet.label(name, label, 6.8)
    if translate:
        sheet.label(content, value, size)
    else:
        sheet.text(content, value, size)
    sheet.line(box.x, box.y + box.h, box.w)


def _message(sheet: Sheet, record: Record, shown: Message | None, top: float) -> float:
    table_width = 132.0
    title = "Decoded message" if shown else "Assigned ID, decoded (nothing was received)"
    y = sheet.heading(top, title, w=table_width)
    if shown and shown.id_damaged:
        sheet.text(Box(LEFT, y, table_width, 3.6), "The BCH is wrong: these values cannot be trusted.", 7.5, bold=True)
        y += 3.6
    rows = (_trusted(record, shown) if shown else decode(record.expected_id)).rows()
    step = min(3.5, max(2.55, 56 / len(rows)))
    for row in rows:
        span, label, bits, meaning = Box(LEFT, y, table_width, step).columns(11, 31, 52)
        sheet.text(span, row.span, 6.8)
        sheet.text(label, row.label, 6.8)
        sheet.text(bits, row.bits, 6.8 if len(row.bits) < 35 else 5.6, mono=True, bold=True)
        sheet.text(meaning, row.meaning, 6.8)
        y += step
        sheet.line(LEFT, y, table_width)
    return max(y, _burst(sheet, record, shown, Box(LEFT + table_width + 4, top, WIDTH - table_width - 4, 0)))


def _trusted(record: Record, shown: Message) -> Message:
    """Without the bits that the technician stated were never sent."""
    graded = grade(record.bursts[record.shown_burst or 0], record.details.short_self_test)
    return decode(shown.hex_id) if graded.bare and shown.codes else graded.trusted


def _burst(sheet: Sheet, record: Record, shown: Message | None, column: Box) -> float:
    y = sheet.heading(column.y, "Burst as received", column.x, column.w)

    def next_box(height: float) -> Box:
        nonlocal y
        y += height
        return Box(column.x, y - height, column.w, height)

    if not shown or grade(record.bursts[record.shown_burst or 0]).bare:
        sheet.text(next_box(7), "This tester showed no BCH field." if shown else "None that counts as evidence.", 7.5)
        return y
    sheet.text(next_box(7.5 if len(shown.hex) <= 36 else 11), grouped(shown.hex), 9, bold=True, mono=True)
    mode = grade(record.bursts[record.shown_burst or 0]).mode
    sync = {"self_test": "self-test", "normal": "LIVE", "invalid": "invalid"}.get(mode or "", "not shown")
    number = (record.shown_burst or 0) + 1
    sheet.text(next_box(3.6), f"Burst {number} of {len(record.bursts)}; mode: {sync}", 7)
    if shown.position:
        sheet.text(next_box(3.6), f"Position {shown.position}", 7)
    for result in _trusted(record, shown).bch_results():
        agreement = "equal" if result.received == result.computed else "DIFFERENT"
        sheet.text(next_box(4.6), f"{result.name}: {agreement}", 7.5, bold=True)
        for word, bits in (("received", result.received), ("computed", result.computed)):
            name, _, value = next_box(3.2 if len(bits) < 30 else 5.2).columns(18, 1)
            sheet.label(name, word, 6.3)
            sheet.text(value, bits, 6.9, mono=True, bold=True)
    return y


def _checks(sheet: Sheet, record: Record, top: float) -> None:
    """All in one type size, the largest at which they fit above the signatures."""
    rules = [check for check in record.checks if check.id.startswith("rule.")]
    others = [check for check in record.checks if not check.id.startswith(("rule.", "rf."))]
    others += radio_summary(record)
    notes = " ".join(record.notes)
    texts = [(check.detail, WIDTH - sum(CHECK_COLUMNS)) for check in (*others, *rules)] + [(notes, WIDTH)]
    room, size = _SIGNATURES_TOP - top - 2 * HEADING_HEIGHT - 1, 7.8
    while sum(heights := [sheet.height(text, width, size) + 0.7 for text, width in texts]) > room:
        if size <= SMALLEST_POINTS:
            heights = [height * room / sum(heights) for height in heights]
            break
        size = max(SMALLEST_POINTS, size - 0.2)
    y = top - 1
    for title, checks in (("Checks", others), ("Rules, applied to the assigned code", rules)):
        y = sheet.heading(y + 1, title)
        for check in checks:
            box = Box(LEFT, y, WIDTH, heights.pop(0))
            sheet.check(box, check, size)
            y += box.h
    sheet.text(Box(LEFT, y + 0.5, WIDTH, heights[0]), notes, size)


def _signatures(sheet: Sheet) -> None:
    signature, _, date, _, stamp = Box(LEFT, _SIGNATURES_TOP + 11, WIDTH, 4).columns(68, 6, 40, 6)
    for box, label in ((signature, "Signature"), (date, "Date"), (stamp, "Stamp")):
        sheet.line(box.x, box.y, box.w, 0.25)
        sheet.label(box, label, 7.5)


def _photo_page(sheet: Sheet, record: Record, photos: tuple[Picture, ...], pictures: Mapping[str, bytes]) -> None:
    sheet.new_page()
    top = sheet.heading(10, "Photographs, attached by the technician and not checked")
    top = sheet.banners(top + 1, record.marks, loud=(SIMULATION_MARK,)) + 2
    height = (282 - top) / 2
    for number, photo in enumerate(photos):
        image, name, digest = Box(LEFT, top + number * height, WIDTH, height - 3).rows(height - 12, 5)
        sheet.picture(image, pictures[photo.sha256])
        sheet.text(name, photo.name, 8, align="C")
        sheet.text(digest, f"SHA-256 {photo.sha256}", 6, align="C")


def _footer(sheet: Sheet, record: Record, fingerprint: str, reprint: bool) -> None:
    again = f", printed again on {datetime.now(UTC):%Y-%m-%d}" if reprint else ""
    text = (
        f"{record.software}. Record {record.id}{again}. Aircraft, ELT and technician are as stated by the technician."
    )
    sheet.text(Box(LEFT, 285.5, WIDTH, 3), text, 6)
    sheet.text(
        Box(LEFT, 288, WIDTH, 3), f"The file is signed by key {fingerprint}; `eltbridge records check` checks it.", 6
    )
