import re

import pytest

from eltbridge import InputError, encode
from eltbridge.findings import Wording
from eltbridge.message import baudot
from eltbridge.message.encoder import burst_for_id
from support import BY_ADDRESS, BY_MARK, BY_OPERATOR, PAMPHLET, judge, run, status


def judged(hex_id, **options):
    return judge(hex_id, burst_for_id(hex_id), **options)


@pytest.mark.parametrize(
    ("identity", "stated", "rule"),
    [
        ({"tail": "4X-NIV", "country": 366}, {"authority": "il"}, "country"),
        ({"protocol": "serial_user_elt_address", "address": "738542"}, {}, "coding"),
        ({"address": "738542"}, {"position_source": False}, "position_source"),
        ({"operator": "AAL", "serial": 1}, {"kind": "fixed"}, "portable"),
        ({"address": "737FFF"}, {}, "address_block"),
        ({"address": "740000"}, {}, "address_block"),
        ({"tail": "4XNIV"}, {}, "mark"),
        ({"tail": "4X-NIV", "homer": "none"}, {}, "homer"),
        ({"operator": "AAL", "serial": 1, "tac": 5}, {}, "fixed_bits"),
        ({"operator": "AAL", "serial": 1, "national_use": 1}, {}, "fixed_bits"),
        ({"protocol": "test_user", "country": 230}, {}, "test_protocol"),
        ({"protocol": "std_test", "country": 366}, {"authority": "none"}, "test_protocol"),
        ({"protocol": "elt_dt", "address": "FFFFFF", "country": 230}, {}, "test_protocol"),
    ],
)
def test_a_broken_rule_fails_and_leaves_the_beacon_untouched(identity, stated, rule):
    record = run(encode(**identity).hex_id, "sim", "sim", **stated)
    assert (record.verdict, status(record, f"rule.{rule}"), record.bursts) == ("FAIL", "fail", ())
    assert "untouched" in record.beacon_state
    failed = next(check.detail for check in record.checks if check.id == f"rule.{rule}")
    assert failed.code == "rule.broken"
    assert failed.remedy
    assert not re.search("[a-z]{3}", Wording("he")(failed))


def test_a_left_justified_mark_fails():
    shifted = int(BY_MARK, 16) ^ (baudot.from_text(" 4X-NIV") ^ baudot.from_text("4X-NIV ")) << 4
    assert status(judged(f"{shifted:015X}"), "rule.mark") == "fail"


@pytest.mark.parametrize("hex_id", PAMPHLET)
def test_pamphlet_examples_meet_every_rule_and_each_cites_its_section(hex_id):
    record = judged(hex_id, kind="portable", position_source=hex_id == BY_ADDRESS)
    rules = [check for check in record.checks if check.id.startswith("rule.") and check.id != "rule.one_state"]
    assert {check.status for check in rules} == {"pass"}
    assert all("[AP-1.4.310A 3." in check.detail or "[C/S T.001 " in check.detail for check in rules)
    assert record.conditions == []


def test_a_fact_not_given_becomes_a_condition():
    record = judged(BY_OPERATOR)
    assert (record.verdict, status(record, "rule.portable")) == ("PASS", "not_measured")
    assert record.conditions == ["valid only for a portable ELT"]


def test_the_homer_bit_needs_a_burst():
    assert status(judge(BY_ADDRESS, BY_ADDRESS), "rule.homer") == "not_measured"


def test_warnings_do_not_fail():
    numbered = judged(encode(tail="4X-NIV", elt_number=1).hex_id)
    silent_gps = judged(BY_MARK, position_source=True)
    assert (numbered.verdict, status(numbered, "rule.elt_number")) == ("PASS", "warn")
    assert (silent_gps.verdict, status(silent_gps, "rule.sends_position")) == ("PASS", "warn")


def test_choosing_the_authority():
    assert judged(encode(tail="4XNIV").hex_id, authority="none").verdict == "PASS"
    with pytest.raises(InputError, match="Choose from"):
        judged(BY_MARK, authority="zz")
