"""Generated signals for the receiver's benchmark."""

import numpy as np

import eltbridge
from eltbridge.message.encoder import burst_for_id
from eltbridge.message.position import Position
from eltbridge.message.second import message_for_id
from eltbridge.radio.dsp import Array
from eltbridge.radio.modulate import Waveform, modulate, noise

AUDIO_RATE = 48_000


def random_long_burst(chance: np.random.Generator) -> str:
    hex_id = eltbridge.encode(address=f"{chance.integers(1 << 24):06X}").hex_id
    position = Position(chance.uniform(-90, 90), chance.uniform(-180, 180))
    return burst_for_id(hex_id, position=position, live=bool(chance.integers(2)))


def random_second_message(chance: np.random.Generator) -> str:
    address, serial = f"{chance.integers(1 << 24):06X}", int(chance.integers(16_000))
    return message_for_id(eltbridge.encode(protocol="sgb", tac=12345, serial=serial, address=address).hex_id)


def noisy(digits: str, rate: float, waveform: Waveform, cn0: float, chance: np.random.Generator) -> Array:
    samples = modulate(digits, rate, waveform, lead_s=chance.uniform(0.3, 0.9), tail_s=0.3)
    return samples * np.complex64(np.exp(2j * np.pi * chance.random())) + noise(len(samples), rate, cn0, chance)


def fm_audio(samples: Array) -> Array:
    """An open-squelch receiver: a 12.5 kHz channel, a discriminator and 3 kHz of audio, with no de-emphasis."""
    frequency = np.abs(np.fft.fftfreq(len(samples), 1 / AUDIO_RATE))
    channel = np.fft.ifft(np.fft.fft(samples) / np.sqrt(1 + (frequency / 6250) ** 16))
    swing = np.angle(channel * np.roll(channel, 1).conj())
    return (0.3 * np.fft.ifft(np.fft.fft(swing) / np.sqrt(1 + (frequency / 3000) ** 8)).real).astype(np.float32)


def speech(seconds: float, chance: np.random.Generator) -> Array:
    """Syllables: a gliding pitch, or a hiss, through three formants. The pitch passes through the bit rate."""
    syllables, left = [], int(seconds * AUDIO_RATE)
    while left > 0:
        count = min(left, 2400 * int(chance.integers(2, 9)))
        pitch = np.linspace(*chance.uniform(90, 460) * chance.uniform(0.85, 1.15, 2), count)
        source = np.diff(np.floor(np.cumsum(pitch) / AUDIO_RATE), prepend=0)
        source += chance.choice((0.003, 0.003, 0.2)) * chance.standard_normal(count)
        frequency = np.fft.rfftfreq(count, 1 / AUDIO_RATE)
        formants = chance.uniform((300, 900, 2200), (850, 2200, 3200))[:, None]
        voiced = np.fft.irfft(
            np.fft.rfft(source) / np.prod(1 - (frequency / formants) ** 2 + 0.15j * frequency / formants, axis=0), count
        )
        syllables.append(
            voiced / np.abs(voiced).max() * np.hanning(count) ** 0.5 * chance.choice((0.002, 0.2, 0.5, 0.8))
        )
        left -= count
    return np.concatenate(syllables).astype(np.float32)
