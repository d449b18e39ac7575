"""Joins the receivers to the bench: receptions become bursts."""

from eltbridge.bench.devices import Burst
from eltbridge.bench.radio_checks import outside_band
from eltbridge.findings import Finding, phrase
from eltbridge.message.errors import InputError
from eltbridge.radio import audio, iq, second
from eltbridge.radio.both import BothReceiver
from eltbridge.radio.reception import Receiver, Reception
from eltbridge.radio.spread import CARRIER_HZ


def make_receiver(is_iq: bool, rate: float, centre_hz: float | None = None) -> Receiver:
    kind, low, high = ("IQ", iq.MIN_RATE, iq.MAX_RATE) if is_iq else (phrase("audio"), audio.MIN_RATE, audio.MAX_RATE)
    if not low <= rate <= high:
        raise InputError(Finding("receiver.bad_rate", "check_rate", rate=rate, low=low, high=high, kind=kind))
    if is_iq and rate >= second.MIN_RATE:
        second_hz = CARRIER_HZ - (centre_hz or CARRIER_HZ)
        return BothReceiver(rate, second_hz if abs(second_hz) < rate / 2 else 0)
    return iq.IqReceiver(rate) if is_iq else audio.AudioReceiver(rate)


def as_burst(reception: Reception, centre_hz: float | None = None) -> Burst:
    offset = reception.measurements.get("frequency_offset_hz")
    frequency = None if centre_hz is None or offset is None else centre_hz + offset
    notes = list(reception.notes)
    if frequency is not None and outside_band(frequency):
        notes.append(Finding("receiver.outside_band", mhz=frequency / 1000000.0))
    return Burst(
        reception.hex,
        reception.end_known,
        round(reception.time_s, 4),
        reception.measurements,
        reception.uncertainties,
        frequency,
        reception.level_dbfs,
        reception.plots,
        notes,
        reception.mode,
    )
