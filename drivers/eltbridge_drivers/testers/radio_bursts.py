"""Joins the receivers to the bench: receptions become bursts."""

from eltbridge.bench.devices import Burst
from eltbridge.bench.radio_checks import outside_band
from eltbridge.findings import Finding, phrase
from eltbridge.message.errors import InputError
from eltbridge.radio import audio, iq
from eltbridge.radio.reception import Receiver, Reception


def make_receiver(is_iq: bool, rate: float) -> Receiver:
    kind, low, high = ("IQ", iq.MIN_RATE, iq.MAX_RATE) if is_iq else (phrase("audio"), audio.MIN_RATE, audio.MAX_RATE)
    if not low <= rate <= high:
        raise InputError(Finding("receiver.bad_rate", "check_rate", rate=rate, low=low, high=high, kind=kind))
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
    )
