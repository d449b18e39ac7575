"""A burst as IQ and as an FM radio's audio."""

import numpy as np

from eltbridge.radio.modulate import Waveform, modulate, noise
from signals import fm_audio
from support import LONG_BURST


def iq(rate=48_000, offset=6000, digits=LONG_BURST):
    samples = modulate(digits, rate, Waveform(offset), 0.3, 0.3)
    return 0.3 * (samples + noise(len(samples), rate, 75, np.random.default_rng(1)))


IQ, AUDIO = iq(), fm_audio(iq(offset=0)) / 2
