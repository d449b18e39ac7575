"""The bench explains its own set-up: the check, the live signal, retuning, kept signals and calibration."""

import numpy as np

import eltbridge
from eltbridge.bench.devices import Window
from radio_stand_ins import burst_of, tunable_rtl_tcp
from support import BY_MARK, LONG_BURST, SHORT_BURST, Script, run

BEACON_HZ = 406_031_000


def test_off_the_band_no_burst_is_heard_and_the_clock_runs_on():
    with tunable_rtl_tcp() as stick, eltbridge.open_device(stick.device) as radio:
        place, places = radio.retune(121_550_000), []
        radio.taps.append(lambda block, at: places.append(at))
        stick.send(burst_of(LONG_BURST), 121_500_000)
        assert list(radio.bursts(Window(1, Script()))) == []
        back = radio.retune()
        stick.send(burst_of(SHORT_BURST), BEACON_HZ)
        (burst,) = radio.bursts(Window(2, Script()))
    assert (burst.hex, stick.tunings) == (SHORT_BURST, [radio.centre_hz, 121_550_000, radio.centre_hz])
    assert place <= places[0] < back < burst.time_s


def test_the_burst_shows_in_the_live_spectrum():
    with tunable_rtl_tcp() as stick:
        operator, shown = Script(self_test=lambda: stick.send(burst_of(SHORT_BURST), BEACON_HZ)), []
        operator.listening = lambda left, signal: shown.append(signal)
        assert run(BY_MARK, stick.device, operator=operator, timeout=20).verdict == "PASS"
    loudest = max(shown, key=lambda signal: max(signal.spectrum_db))
    peak_hz = np.linspace(loudest.low_hz, loudest.high_hz, 256)[np.argmax(loudest.spectrum_db)]
    assert abs(peak_hz - BEACON_HZ) < 1500 and abs(loudest.level_dbfs + 10.5) < 1
    assert min(signal.level_dbfs for signal in shown) < -35
