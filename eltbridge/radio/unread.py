"""What a signal that did not decode was: too weak, a bare carrier, cut short, or something else."""

import numpy as np

from ..findings import Finding
from .carriers import FRAME_S, Carrier
from .coherent import SYNC_AFTER_S, SYNC_BEFORE_S, fit_carrier, quadrature, track
from .despread import Despread
from .dsp import BIT_RATE, PREAMBLE_S, TINY, Array, Integral, decibels, smooth
from .framing import SHORT_BITS, SYNC_BITS, Sync, find_syncs
from .reception import CUT_OFF, CUT_SHORT, DAMAGED, TOO_WEAK, UNREADABLE, Sightings
from .spread import PREAMBLE_BITS

NOTABLE_OVER_FLOOR = 28  # Noise alone all but never reaches this.
_WEAK_DBHZ = 34
_SLOT_S = 0.02
_SURE_SYNC_IQ, _SURE_SYNC_AUDIO = 0.85, 0.92
# A carrier quiets an FM radio's hiss. These are shares of its power.
_QUIETED, _WEAKLY_QUIETED = 0.45, 0.04
_MOST_DIPS = 3
_FADED = 0.4


def note_carrier(seen: Sightings, baseband: Array, rate: float, carrier: Carrier, origin: float, end: float) -> None:
    """`baseband` is tuned to the carrier and begins at `origin` in the stream, which so far ends at `end`."""
    found_at, first, last = carrier.time - origin, max(0.0, -origin), min(end - origin, len(baseband) / rate)
    steady = baseband * fit_carrier(baseband, rate, found_at).conj()
    times = np.arange(first + _SLOT_S, last - _SLOT_S, _SLOT_S / 4)
    if not len(times):
        return
    power = np.abs(Integral(steady, rate).mean(times, 2 * _SLOT_S)) ** 2 / carrier.power
    lit = times[power > 0.09]
    if min(power[:20].mean(), power[-20:].mean()) > 0.25:
        if seen.carrier_hz is None and abs(carrier.frequency) > 1 / FRAME_S:  # At zero it is the receiver's own.
            seen.carrier_hz = carrier.frequency
    elif decibels(carrier.over_floor / FRAME_S) < _WEAK_DBHZ:
        seen.mark(carrier.time, TOO_WEAK, carrier.power)
    elif len(lit):
        reference = track(steady, _SLOT_S * rate)
        across, along = (quadrature(steady, turn * reference, rate) for turn in (1, 1j))
        starts = np.arange(lit[0], lit[-1], 0.25 / BIT_RATE)
        swing, unrest = (np.sum(each.matched(starts) ** 2) for each in (across, along))
        modulated = swing > 2 * unrest + 0.005 * len(starts) * carrier.power
        syncs = find_syncs(across, found_at - SYNC_BEFORE_S, found_at + SYNC_AFTER_S, _SURE_SYNC_IQ, most=1)
        at_end = lit[-1] > end - origin - 2 * _SLOT_S
        if syncs and modulated:
            finding = _after_sync(lit[-1] - syncs[0].time, at_end)
        else:
            bare = Finding("signal.bare_carrier", "check_self_test", khz=carrier.frequency / 1000)
            finding = _without_sync(lit[-1] - lit[0], at_end, UNREADABLE if modulated else bare)
        seen.mark(carrier.time, finding, carrier.power)


def note_audio(seen: Sightings, audio: Array, rate: float, syncs: list[Sync], origin: float, own: range) -> None:
    """`syncs` gave no message. Only what begins among the samples `own` is noted: other blocks see the rest."""
    size = round(_SLOT_S * rate)
    slot_s, power = size / rate, audio[: len(audio) // size * size].reshape(-1, size).var(axis=1)
    lead = own.start // size + 1 if origin < 0 else 0  # The stream's first block begins with padding.
    for first, last, depth in _quietings(power[lead:]):
        on, off = first + lead, last + lead
        if depth > _WEAKLY_QUIETED:
            syncs = [sync for sync in syncs if not on <= sync.time / slot_s <= off]
            finding: Finding = TOO_WEAK
        else:
            inside = smooth(power[on + 1 : off - 1], 3)[1:-1]
            modulated = len(inside) > 0 and np.percentile(inside, 80) > 2.5 * inside.min()
            other = UNREADABLE if modulated else Finding("signal.bare_carrier_audio", "check_self_test")
            finding = _without_sync((off - on) * slot_s, off == len(power), other)
        if on * size in own:
            seen.mark(origin + on * slot_s, finding, 1 - depth)
    for sync in syncs:
        at = round(sync.time / slot_s)
        if sync.score > _SURE_SYNC_AUDIO and at * size in own and len(after := power[at + 1 : at + 19]) > 1:
            # The data ends in silence or, with the squelch open, in louder hiss.
            alike = np.flatnonzero(np.abs(decibels(after) - decibels(after[0])) < 5)
            off = at + 2 + int(alike[-1])
            seen.mark(origin + sync.time, _after_sync(off * slot_s - sync.time, off == len(power)), 1 + sync.score)


def spread_fault(burst: Despread) -> Finding:
    """It is never too weak: finding a spread burst takes more signal than reading it."""
    ending, preamble = np.abs(burst.soft[:, -8:]).mean(), burst.soft[:, :PREAMBLE_BITS].mean()
    return CUT_SHORT if ending < _FADED * preamble else DAMAGED


def _quietings(power: Array) -> list[tuple[int, int, float]]:
    """The first and last slot, and the depth, of each dip in steady hiss. Speech is not steady; a tone is no hiss."""
    if len(power) < 20:
        return []
    level = power.astype(float) / (np.percentile(power, 75) + TINY)
    slow, quick = np.convolve(level, np.full(5, 0.2), "valid"), smooth(np.pad(level, 1, "edge"), 3)[1:-1]
    dips: list[tuple[int, int, float]] = []
    is_hiss = np.ones(len(level), bool)
    while len(dips) < _MOST_DIPS and 1e-9 < (depth := float(slow[lowest := slow.argmin()])) < _QUIETED:
        loud, middle = np.flatnonzero(quick > (1 + depth) / 2), lowest + 2
        on, off = int(loud[loud < middle].max(initial=-1)) + 1, int(loud[loud > middle].min(initial=len(level)))
        dips.append((on, off, depth))
        is_hiss[on:off], slow[max(0, on - 4) : off] = False, 1
    hiss = level[is_hiss]
    if len(hiss) < 10 * max(1, len(dips)) or hiss.std() < 0.03 or np.mean((hiss > _QUIETED) & (hiss < 1.6)) < 0.9:
        return []
    return [dip for dip in dips if dip[0]]


def _after_sync(data_s: float, at_end: bool) -> Finding:
    if at_end:
        return CUT_OFF
    return CUT_SHORT if data_s * BIT_RATE < SHORT_BITS - 4 else DAMAGED


def _without_sync(lasted_s: float, at_end: bool, otherwise: Finding) -> Finding:
    return CUT_OFF if at_end and lasted_s < PREAMBLE_S + SYNC_BITS / BIT_RATE else otherwise
