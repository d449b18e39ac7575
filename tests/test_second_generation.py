"""Second-generation beacons: messages, the job and the simulator."""

import random

import pytest

import eltbridge
from eltbridge import InputError, decode, encode
from eltbridge.message.bch import SECOND_BCH
from eltbridge.message.second import message_for_id
from eltbridge_drivers.simulator.beacon import FAULTS
from support import BY_MARK, SHORT_BURST, Script, cli, json_lines, judge, pdf_text, run, status

UNIT = {"protocol": "sgb", "tac": 12345, "serial": 678}
ID, OTHER = "B594C0E42A6390ADD89ACBC", encode(**UNIT, tail="4X-ABC").hex_id
SELF_TEST = "0C0E42A66B23F83E07FFC1F7215BB1359783FFF003FFFFFFE50C3BCEB2F0A89"
WITH_POSITION = "0C0E42A66B210017611717F7215BB1359783FFF0000003624587FB41CDC86DA"
IN_FLIGHT = "0C0E42A66B210017611717F8E70A8504D40FFFF158780C91400E670DB6EE585"
CANCELLED = "0C0E42A66B210017611717F8E70A8504D40C000FFFFFFFFFFFE4360AC1ABCB8"


def flipped(digits, *bits):
    return f"{int(digits, 16) ^ sum(1 << 250 - bit for bit in bits):063X}"


def with_rotating_field(bits):
    frame = int(SELF_TEST, 16) >> 96 << 96 | int(bits.replace(" ", ""), 2) << 48
    return f"{SECOND_BCH.sealed(frame):063X}"


@pytest.mark.parametrize(
    ("digits", "expected"),
    [
        (ID, {"registration": "4X-NIV", "tac": 12345, "serial": 678, "country": 428, "generation": 2}),
        ("B594C0E42A65C613B01FFFF", {"operator": "AAL", "operator_serial": 3456, "serial": 678}),
        (WITH_POSITION, {"hex_id": ID, "altitude_m": 32, "hdop": "up to 2", "gnss": "3D", "bch_ok": True}),
        (WITH_POSITION[:51], {"hex_id": ID, "lat": pytest.approx(32.0114, abs=2e-5), "bch_ok": None}),
        (SELF_TEST, {"lat": None, "altitude_m": None, "position_age_min": None, "battery": "up to 100%"}),
        (IN_FLIGHT, {"beacon_type": "ELT(DT)", "position_time_s": 45296, "altitude_m": 1200, "activation": "avionics"}),
        (CANCELLED, {"cancellation": True, "deactivation": "manual", "aircraft_address": "738542", "operator": "ELY"}),
        (
            with_rotating_field(f"0010 00 10 0000 001 10 {0xABCDE:020b} {0:011b}"),
            {
                "accepts_type_1": True,
                "rls_provider": "Galileo",
                "received_type_1": True,
                "return_link_message": "ABCDE",
            },
        ),
        (with_rotating_field(f"0011 {0x123:044b}"), {"rotating_field": 3, "rotating_data": "00000000123"}),
        (
            with_rotating_field("0100 011 00010 1 00 0000101 0001 0000110 0010 1111111 0011"),
            {"rls_provider": "BDS", "question_version": 2, "question_a": 5, "answer_b": 2, "question_c": 127},
        ),
        (with_rotating_field(f"1001 {0:044b}"), {"rotating_field": 9}),
        (ID[:15], {"generation": 2, "shortened": True, "tac": 12345, "registration": None}),
    ],
)
def test_decoding(digits, expected):
    message = decode(digits)
    assert {key: message.to_dict().get(key) for key in expected} == expected
    assert message.irregularities() == []
    if message.codes:
        assert "".join(row.bits for row in message.rows()) == f"{int(digits, 16):0250b}"


def test_encoding():
    assert encode(**UNIT, tail="4X-NIV").hex == SELF_TEST
    assert encode(**UNIT, operator="AAL", operator_serial=3456).hex_id == "B594C0E42A65C613B01FFFF"
    tracking = {"address": "738542", "operator": "ELY", "position": "32.0114,34.8867", "distress_tracking": True}
    assert encode(**UNIT, **tracking, cancellation=True).hex == CANCELLED
    assert encode(**UNIT, position="-33.9461,-70.7858", altitude_m=430.24).to_dict()["altitude_m"] == 432
    (line,) = json_lines(cli("encode", "--protocol", "sgb", "--tac", 230, "--serial", 573, "--country", 201, "--json"))
    assert (line["hex_id"], line["checksum"]) == ("9934039823D000000000000", "FFF84")


@pytest.mark.parametrize(
    ("identity", "words"),
    [
        ({"protocol": "sgb", "tail": "4X-NIV"}, "TAC., needs the serial"),
        ({**UNIT, "serial": 16384}, "0 to 16383"),
        ({**UNIT, "tail": "4X-NIV", "address": "738542"}, "no place for the mark"),
        ({**UNIT, "operator": "AAL"}, "needs the operator's serial"),
        ({"tail": "4X-NIV", "operator_serial": 1}, "no place for the operator's serial"),
    ],
)
def test_what_does_not_fit_is_refused(identity, words):
    with pytest.raises(InputError, match=words):
        encode(**identity)


@pytest.mark.parametrize("digits", ["3" + ID[1:], "4" + SELF_TEST[1:]])
def test_wrong_fixed_bits_are_refused(digits):
    with pytest.raises(InputError, match="second-generation"):
        decode(digits)


def test_up_to_six_errors_are_found_and_a_repair_proves_nothing():
    chance = random.Random(18)
    for count in [*range(1, 7)] * 30:
        bits = sorted(chance.sample(range(1, 251), count))
        values = decode(flipped(WITH_POSITION, *bits)).to_dict()
        assert (values["bch_ok"], values["corrected"]["hex"], values["corrected"]["flipped_bits"]) == (
            False,
            WITH_POSITION,
            bits,
        )
    for _ in range(100):
        repair = decode(flipped(SELF_TEST, *chance.sample(range(1, 251), 9))).to_dict().get("corrected")
        assert repair is None or repair["bch_ok"]
    assert judge(ID, flipped(SELF_TEST, 200)).verdict == "FAIL"


@pytest.mark.parametrize(
    ("heard", "verdict"),
    [
        ([SELF_TEST], "PASS"),
        ([SELF_TEST, ID[:15]], "PASS"),
        ([SELF_TEST[:51]], "INCOMPLETE"),
        ([ID], "INCOMPLETE"),
        ([ID[:15]], "INCOMPLETE"),
        ([message_for_id(OTHER)], "FAIL"),
        ([SELF_TEST, OTHER], "FAIL"),
        (["9934039823D0000"], "FAIL"),
        ([SHORT_BURST], "FAIL"),
    ],
)
def test_all_23_digits_count(heard, verdict):
    assert OTHER[:15] == ID[:15]
    assert judge(ID, *heard).verdict == verdict


def test_15_digits_are_no_match_and_no_assigned_code():
    assert status(judge(ID, ID[:15]), "id_match") == "not_measured"
    assert judge(BY_MARK, SELF_TEST).verdict == "FAIL"
    with pytest.raises(InputError, match="all 23 digits"):
        judge(ID[:15], SELF_TEST)


def test_the_printout_and_the_pamphlets_rule(tmp_path):
    (tmp_path / "export.txt").write_text(f"23 Hex ID: B594C0 E42A63 90ADD8 9ACBC\nMessage: {WITH_POSITION}\n")
    record = eltbridge.verify(ID, tester="file:export.txt", report="a.pdf", position="32.0114,34.8868")
    assert [status(record, c) for c in ("rule.coding", "frame_sync", "position")] == [*["not_measured"] * 2, "pass"]
    assert all(words in pdf_text("a.pdf") for words in ("PASS", "B594C0 E42A63 90ADD8 9ACBC", "predates"))
    assert cli("records", "check", "a.pdf").exit_code == 0
    assert status(judge(ID, WITH_POSITION, position="32.0118,34.8867"), "position") == "fail"


def test_a_test_coded_maritime_or_homerless_beacon():
    assert status(judge(ID, message_for_id(ID, homing=False)), "rule.homer") == "warn"
    assert status(judge(decode(flipped(SELF_TEST, 43)[:51]).hex_id), "rule.test_protocol") == "fail"
    assert status(judge(ID, message_for_id(ID, beacon_type="EPIRB")), "rule.beacon_type") == "warn"


@pytest.mark.parametrize("start", ["", f",id={encode(**UNIT).hex_id}"])
@pytest.mark.parametrize("fault", FAULTS)
def test_the_simulator_as_one(fault, start):
    passing = ("live_burst", "truncated", "line_noise", "cold_start", "bad_bch2")
    operator = Script()
    record = run(ID, "sim", f"sim,fault={fault}{start}", operator, timeout=0.3)
    assert record.verdict == (
        "PASS" if fault in passing else "INCOMPLETE" if fault in ("no_burst", "unplug") else "FAIL"
    )
    assert len(operator.alarms) == (fault == "live_burst") == record.live_burst


def test_the_factorys_numbers_cannot_be_rewritten():
    record = run(encode(**UNIT | {"serial": 679}).hex_id, "sim", f"sim,id={ID}")
    assert (record.verdict, "TAC and serial number" in record.headline) == ("INCOMPLETE", True)


@pytest.mark.parametrize(
    "hex_id", ["B594C0E42A6700000000000", "B594C0E42A6600000000000", encode(**UNIT | {"tac": 65535}).hex_id]
)
def test_codings_that_the_standard_forbids_warn(hex_id):
    assert status(judge(hex_id), "rule.well_formed") == "warn"


def test_a_cancellation_means_that_there_was_an_alert():
    assert judge(decode(CANCELLED).hex_id, CANCELLED).live_burst


@pytest.mark.parametrize("between", [",", "\n"])
def test_an_id_split_after_15_digits_is_refused(between, tmp_path):
    (tmp_path / "a.txt").write_text(f"{SELF_TEST}\n{OTHER[:15]}{between}{OTHER[15:]}\n")
    with pytest.raises(InputError, match="split"):
        run(ID, "file:a.txt")
