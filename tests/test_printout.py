import io

import pypdf
import pytest

from eltbridge import decode, encode
from eltbridge.papers.printout import render
from eltbridge.papers.sheet import SMALLEST_POINTS, Box, Sheet
from eltbridge.papers.words import HEBREW, check_title
from eltbridge.rules.catalogue import Catalogue
from eltbridge.rules.evaluate import everywhere
from support import BY_ADDRESS, BY_MARK, LONG_BURST, SHORT_BURST, flip, judge, live, run


def page_text(record):
    (page,) = pypdf.PdfReader(io.BytesIO(render(record, {}, "0000"))).pages
    assert [round(float(side)) for side in page.mediabox[2:]] == [595, 842]
    return " ".join(page.extract_text().split())


def test_the_page_holds_what_the_inspector_needs():
    record = judge(
        BY_ADDRESS, LONG_BURST, technician="Night shift", aircraft="4X-ABC", elt_serial="0042", installed=True
    )
    text = page_text(record)
    wanted = ["PASS", "CCB86", "Night shift", "4X-ABC", "S/N 0042", "UTC; local", "Installed in the aircraft"]
    wanted += ["FFFED 09AC3 73854 27FDF", "41-64", "Signature", "Stamp", "valid only for an ELT that sends a position"]
    assert [words for words in wanted + [check.detail for check in record.checks] if words not in text] == []
    assert text.count("3586E 70A84 FFBFF") == 2
    assert text.count(decode(LONG_BURST).bch_results()[0].computed) == 3
    assert "SIMULATION" not in text


def test_hebrew_is_for_israel():
    american = encode(address="A00001", country=366)
    assert "ח" in page_text(judge(BY_MARK, SHORT_BURST))
    assert "ח" not in page_text(judge(american.hex_id, american.hex))


def test_israels_rules_have_hebrew_titles_and_conditions():
    for rule in (*Catalogue().authorities["il"].rules, *everywhere().rules):
        assert check_title(rule.id) in HEBREW
        assert not rule.condition or rule.condition in HEBREW


def test_evidence_says_where_it_came_from():
    assert page_text(run(BY_MARK, "sim", "sim")).count("SIMULATION - NOT EVIDENCE") == 2
    assert "Entered by the operator" in page_text(run(BY_MARK, f"hex:{SHORT_BURST}"))


def test_a_damaged_burst_is_not_printed_as_an_id():
    text = page_text(judge(BY_MARK, flip(SHORT_BURST, 60)))
    assert "cannot be trusted" in text
    assert "DIFFERENT" in text
    assert text.count("checksum") == 1


@pytest.mark.parametrize("name", ["<b>x</b>", "**x** --y--", "{nb}", "=1+1", "a) Tj (b"])
def test_users_text_stays_text(name):
    assert name in page_text(judge(BY_MARK, SHORT_BURST, technician=name))


def test_the_fullest_page_is_still_one_page():
    long_text = "שם ארוך " * 63 + "日本\x00\u202e"
    stranger = encode(protocol="rls", tac=2153, serial=5, country=366, position=(1, 2)).hex
    bursts = live(stranger), flip(LONG_BURST, 30), flip(LONG_BURST, 130), LONG_BURST
    record = judge(BY_ADDRESS, *bursts, technician=long_text, elt_model="W" * 2000, short_self_test=True)
    text = page_text(record)
    assert all(check.detail in text for check in record.checks)


@pytest.mark.parametrize("text", ["א" * 500, "word " * 200, "short"])
def test_text_stays_inside_its_box(text):
    sheet, box = Sheet("", judge(BY_MARK).started_at), Box(10, 10, 50, 6)
    lines, size = sheet._fitted(text.strip(), box, 9, mono=False)
    assert size >= SMALLEST_POINTS
    assert max(sheet.width(line, size) for line in lines) <= box.w + 0.01
    assert len(lines) * size * 25.4 / 72 <= box.h


def test_bits_stated_as_never_sent_are_not_printed_as_wrong():
    text = page_text(judge(BY_ADDRESS, flip(LONG_BURST, 144), short_self_test=True))
    assert "WRONG" not in text
    assert "DIFFERENT" not in text
