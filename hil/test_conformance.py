"""What any programmer and tester must do. docs/dev/hil.md says how to run this on your bench."""

import pytest

import eltbridge

# The three codings of CAAI's pamphlet.
IDENTITIES = {
    "address": {"address": "738542"},
    "mark": {"tail": "4X-NIV"},
    "operator": {"operator": "AAL", "serial": 3456},
}


def known_id(bench):
    return bench.first_id or pytest.skip("the beacon's ID is unknown; give --first-id")


def test_reading_is_repeatable(elt_bench):
    assert elt_bench.read() == elt_bench.read()


def test_the_burst_carries_the_id_in_memory(elt_bench):
    record = elt_bench.verify(known_id(elt_bench), authority="none")
    assert (record.check("id_match").status, record.check("proof").status) == ("pass", "pass"), record.headline
    assert record.check("frame_sync").status != "warn", "a self-test must not be a live burst"


def code_for(bench, **identity):
    """A second-generation unit keeps the TAC and serial number that its factory gave it."""
    held = eltbridge.decode(bench.first_id).to_dict() if bench.first_id else {}
    if held.get("generation") == 2:
        own = {"protocol": "sgb", "tac": held["tac"], "serial": held["serial"]}
        identity = {**identity, "operator_serial": identity.get("serial"), **own}
    return eltbridge.encode(**identity).hex_id


@pytest.mark.parametrize("identity", IDENTITIES.values(), ids=IDENTITIES)
def test_each_coding_is_written_and_heard(elt_bench, identity):
    record = elt_bench.program(code_for(elt_bench, **identity))
    assert record.verdict == "PASS", record.headline


def test_every_address_bit_takes_both_values(elt_bench):
    """By read-back alone, which costs the battery no self-test."""
    elt_bench.read()
    for address in ("555555", "AAAAAA"):
        elt_bench.write(code := code_for(elt_bench, address=address))
        assert elt_bench.read() == code


def test_a_wrong_id_fails(elt_bench):
    other = code_for(elt_bench, tail="4X-WRNG")
    record = elt_bench.verify(other)
    assert (record.verdict, record.received_id) == ("FAIL", elt_bench.first_id or record.received_id), record.headline
