"""What any programmer and tester must do. docs/hil.md says how to run this on your bench."""

import pytest

import eltbridge

# The three codings of CAAI's pamphlet.
CODES = {"address": "3586E70A84FFBFF", "mark": "B58642B7626B2F1", "operator": "B58CB8E29D80001"}


def known_id(bench):
    return bench.first_id or pytest.skip("the beacon's ID is unknown; give --first-id")


def test_reading_is_repeatable(elt_bench):
    assert elt_bench.read() == elt_bench.read()


def test_the_burst_carries_the_id_in_memory(elt_bench):
    record = elt_bench.verify(known_id(elt_bench), authority="none")
    assert (record.check("id_match").status, record.check("proof").status) == ("pass", "pass"), record.headline
    assert record.check("frame_sync").status != "warn", "a self-test must not be a live burst"


@pytest.mark.parametrize("code", CODES.values(), ids=CODES)
def test_each_coding_is_written_and_heard(elt_bench, code):
    record = elt_bench.program(code)
    assert record.verdict == "PASS", record.headline


def test_every_address_bit_takes_both_values(elt_bench):
    """By read-back alone, which costs the battery no self-test."""
    elt_bench.read()
    for address in ("555555", "AAAAAA"):
        code = eltbridge.encode(address=address).hex_id
        elt_bench.write(code)
        assert elt_bench.read() == code


def test_a_wrong_id_fails(elt_bench):
    other = next(code for code in CODES.values() if code != elt_bench.first_id)
    record = elt_bench.verify(other)
    assert (record.verdict, record.received_id) == ("FAIL", elt_bench.first_id or record.received_id), record.headline
