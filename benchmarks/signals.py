"""Generated signals for the receiver's benchmark."""

import numpy as np

import eltbridge
from eltbridge.message.encoder import burst_for_id
from eltbridge.message.position import Position
from eltbridge.radio.dsp import Array
from eltbridge.radio.modulate import Waveform, modulate, noise

AUDIO_RATE = 48_000


def random_long_burst(chance: np.random.Generator) -> str:
    hex_id = eltbridge.encode(address=f"{chance.integers(1 << 24):06X}").hex_id
    position = Position(chance.uniform(-90, 90), chance.uniform(-180, 180))
    return burst_for_id(hex_id, position=position, live=bool(chance.integers(2)))


def noisy(digits: str, rate: float, waveform: Waveform, cn0: float, chance: np.random.Generator) -> Array:
    samples = modulate(digits, rate, waveform, lead_s=chance.uniform(0.3, 0.9), tail_s=0.3)
    return samples * np.complex64(np.exp(2j * np.pi * chance.random())) + noise(len(samples), rate, cn0, chance)


def fm_audio(samples: Array) -> Array:
    """An open-squelch receiver: a 12.5 kHz channel, a discriminator and 3 kHz of audio, with no de-emphasis."""
    frequency = np.abs(np.fft.fftfreq(len(samples), 1 / AUDIO_RATE))
    channel = np.fft.ifft(np.fft.fft(samples) / np.sqrt(1 + (frequency / 6250) ** 16))
    swing = np.angle(channel * np.roll(channel, 1).conj())
    return (0.3 * np.fft.ifft(np.fft.fft(swing) / np.sqrt(1 + (frequency / 3000) ** 8)).real).astype(np.float32)
