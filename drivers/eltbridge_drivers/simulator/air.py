"""The simulated path from the beacon to our own receiver. It exists only in memory."""

import numpy as np

from eltbridge.bench.devices import Burst
from eltbridge.radio.iq import IqReceiver
from eltbridge.radio.modulate import Waveform, modulate, noise

from ..testers.radio_bursts import as_burst

_RATE, _CENTRE_HZ, _CHANNEL_HZ = 96_000, 406_050_000, 406_031_000
_LEVEL = np.float32(0.25)


def through_the_air(digits: str, cn0_dbhz: float) -> list[Burst]:
    samples = modulate(digits, _RATE, Waveform(offset_hz=_CHANNEL_HZ - _CENTRE_HZ))
    samples += noise(len(samples), _RATE, cn0_dbhz, np.random.default_rng(int(digits, 16)))
    receiver = IqReceiver(_RATE)
    return [as_burst(heard, _CENTRE_HZ) for heard in receiver.feed(samples * _LEVEL) + receiver.finish()]
