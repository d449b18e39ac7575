"""The second generation's waveform and receiver, on generated signals."""

import numpy as np
import pytest

from eltbridge.radio.dsp import hex_of
from eltbridge.radio.spread import Transmitter, codes, modulate_second

MESSAGE = "0C0E42A66B210017611717F7215BB1359783FFF0000003624587FB41CDC86DA"
SHAPES = ("half_sine", "root_raised_cosine")


@pytest.mark.parametrize(
    ("self_test", "channel", "first", "after_preamble", "last", "ones"),
    [
        (False, 0, "80000108421284A1", "8C060D73909E179D", "F16CA4C4FEBC6AA8", 19110),
        (False, 1, "3F8358BAD030F231", "241DD2DECDCBE28F", "8420200800420000", 18884),
        (True, 0, "0F934A4D4CF3028D", "ED21DD33DD50E0BF", "2E5BB5F32E1B3FA1", 19152),
        (True, 1, "14973DC716CDE124", "7A871834AB6B30D0", "47857D642BA7F7E8", 19230),
    ],
)
def test_the_codes_are_the_standards(self_test, channel, first, after_preamble, last, ones):
    chips = codes(self_test)[channel] < 0
    assert [hex_of(chips[at:][:64]) for at in (0, 6400, -64)] == [first, after_preamble, last]
    assert chips.sum() == ones


@pytest.mark.parametrize("shape", SHAPES)
def test_odd_bits_go_on_i_and_even_bits_half_a_chip_later_on_q(shape):
    samples = modulate_second(MESSAGE, 76_800, transmitter=Transmitter(shape), lead_s=0)
    centres = np.stack((samples.real[1:76_801:2], samples.imag[2:76_802:2]))
    sums = (centres * codes(True)).reshape(2, 150, 256).sum(axis=2)
    assert "".join("1" if each < 0 else "0" for each in sums.T.ravel()) == f"{int(MESSAGE, 16):0300b}"
    assert np.mean(np.abs(samples[:76_800]) ** 2) == pytest.approx(1, abs=0.02)
