"""The bench page with a stand-in stick, in Chromium."""

import math

import pytest
from playwright.sync_api import expect

import eltbridge
from browser import SMALL_LAPTOP, bench_page
from eltbridge.bench.operator import Signal
from eltbridge.radio.spread import CARRIER_HZ
from eltbridge.web.runner import MOST_FRAMES, PageOperator
from radio_stand_ins import burst_of, homer_of, second_burst_of, tunable_rtl_tcp
from support import BY_MARK, SECOND_BURST, SHORT_BURST, cli, json_lines, pdf_text


@pytest.fixture
def bench(browser):
    with bench_page(browser, viewport=SMALL_LAPTOP) as page:
        yield page


def choose(bench, stick, code=BY_MARK):
    bench.enter("Paste the code that the authority assigned", code)
    bench.device("programmer", "")
    bench.device("tester", *stick.device.split(":", 1))


def test_the_wiring_comes_before_a_radio_is_touched_and_is_remembered(browser):
    with tunable_rtl_tcp() as stick:
        with bench_page(browser, viewport=SMALL_LAPTOP) as bench:
            choose(bench, stick)
            for first_use in ("Check the bench", "Verify the ELT"):
                bench.press(first_use)
                bench.sees("60 dB", "#wiring")
                bench.fits()
                bench.press("Not yet")
            bench.press("How to wire a receiver")
            assert stick.tunings == []
            with bench.page.expect_response("**/wiring"):
                bench.press("It is wired safely")
        with bench_page(browser) as bench:
            choose(bench, stick)
            bench.press("Check the bench")
            bench.sees("No fault was found", "#bench-checked")
            bench.device("tester", "hex")
            expect(bench.page.locator("#bench-checked")).to_be_empty()


def test_the_bench_is_not_checked_during_a_job(bench):
    bench.begin(BY_MARK)
    bench.sees("Write the new identity")
    api = bench.page.url.replace("?token=", "") + "/api"
    assert bench.page.request.post(f"{api}/bench", data={"tester": "sim"}).status == 409


def test_each_fault_of_the_stick_has_its_message_before_any_self_test(bench):
    bench.press("How to wire a receiver")
    bench.press("It is wired safely")
    said = set()
    for fault in ("unplugged", "silent", "clipping", "slow"):
        with tunable_rtl_tcp(fault=fault) as stick:
            choose(bench, stick)
            bench.press("Check the bench")
            bench.sees("The bench is not ready", "#bench-checked")
            said.add(remedy := bench.page.locator("#bench-checked li:has(.fail) .remedy").first.inner_text())
            bench.fits()
            bench.press("Verify the ELT")
            bench.verdict_is("INCOMPLETE")
            bench.sees(remedy, ".verdict")
            state = bench.page.request.get(bench.page.url.replace("?token=", "") + "/api/run").json()
            assert "self_test" not in state["run"]["steps"]
            bench.press("Back to this job's form")
    assert len(said) == 4


@pytest.mark.parametrize(
    ("digits", "signal", "frequency_hz", "plot"),
    [(SHORT_BURST, burst_of, 406_031_000, "Phase (rad)"), (SECOND_BURST, second_burst_of, CARRIER_HZ, "Despread")],
)
def test_from_the_set_up_check_to_a_printout_with_homer_and_burst(bench, digits, signal, frequency_hz, plot):
    with tunable_rtl_tcp() as stick:
        choose(bench, stick, eltbridge.decode(digits).hex_id)
        bench.page.locator("details:has(#homer_meter) summary").click()
        bench.device("homer_meter", *stick.device.split(":", 1))
        bench.press("Check the bench")
        bench.press("It is wired safely")
        bench.sees("No fault was found", "#bench-checked")
        bench.press("Verify the ELT")
        bench.sees("s left", "#countdown")
        bench.sees("it takes a second self-test", "#told")
        stick.send(signal(digits), frequency_hz)
        bench.sees_a_signal()
        bench.sees("The homer takes a second self-test", "#told")
        stick.send(homer_of(), 121_500_000)
        bench.sees_a_signal(1)
        bench.verdict_is("PASS")
    printout = bench.pdf()
    for drawn in ("Homer's tone (Hz)", plot):
        bench.sees(drawn, ".plots")
        assert drawn in pdf_text(printout)
    (row,) = json_lines(cli("records", "list", "--json"))
    (record,) = json_lines(cli("records", "show", row["id"], "--json"))
    assert record["homer_measurements"]["sweep_direction"] == "down"


def test_frames_are_bounded_and_none_is_lost_between_polls():
    operator = PageOperator({})
    for _ in range(MOST_FRAMES + 50):
        operator.listening(1.2, Signal(-math.inf, False, 0, 4000, [-math.inf] * 2000 + [-20.0]))
    assert len(operator.frames_after(0)) == MOST_FRAMES
    frames = operator.frames_after(100)
    assert [frame["number"] for frame in frames] == [*range(101, MOST_FRAMES + 51)]
    assert frames[0]["spectrum_db"] == [-140] * 500 + [-20]
