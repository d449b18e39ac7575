"""Saves samples as SigMF: the stretch around each burst, and around whatever else came on."""

import hashlib
import json
from collections import deque
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from eltbridge.bench.devices import KeptSignals, Picture
from eltbridge.files.writing import saving
from eltbridge.findings import Finding
from eltbridge.message.errors import EltbridgeError
from eltbridge.radio.dsp import Array

from .formats import SIMULATED_START
from .metadata import OUR_AUDIO, RECORDER

MOST_FILES = 32
_BEFORE_S, _AFTER_S = 0.5, 1.3
_HELD_S = 6.0  # The receivers give up a burst well within this.
_SAME_S = 0.3


def save_sigmf(stem: str, samples: Array, rate: float, centre_hz: float | None, simulated: bool) -> Picture:
    """Gives the name and the hash of the samples' file. Of audio, the loudest channel is saved."""
    if samples.ndim > 1:
        samples = samples[:, np.argmax(samples.var(axis=0))]
    is_iq = np.iscomplexobj(samples)
    about = {"datatype": "cf32_le" if is_iq else OUR_AUDIO, "sample_rate": rate, "version": "1.0.0"}
    about |= {"recorder": RECORDER} | ({"description": Finding("mark.simulated")} if simulated else {})
    meta = {
        "global": {f"core:{key}": value for key, value in about.items()},
        "captures": [{"core:sample_start": 0} | ({"core:frequency": centre_hz} if centre_hz else {})],
        "annotations": [],
    }
    content = SIMULATED_START * simulated + samples.astype("<c8" if is_iq else "<f4").tobytes()
    with saving(Path(f"{stem}.sigmf-meta"), False) as text, saving(named := Path(f"{stem}.sigmf-data"), False) as data:
        data.write_bytes(content)
        text.write_text(json.dumps(meta, indent=2), "utf-8")
    return Picture(named.name, hashlib.sha256(content).hexdigest())


class Cutter:
    """Holds the last seconds of a stream, and saves the stretch around each moment once it has passed."""

    def __init__(self, kept: KeptSignals, simulated: bool, rate: float, centre_hz: float | None, now_s: float) -> None:
        self._kept, self._simulated, self._rate, self._centre_hz = kept, simulated, rate, centre_hz
        self._blocks: deque[Array] = deque()
        self._first = self._end = round(now_s * rate)
        self._known: deque[float] = deque(maxlen=4 * MOST_FILES)
        self._waiting: list[float] = []

    def feed(self, samples: Array, moments: Iterable[float]) -> None:
        self._blocks.append(samples)
        self._end += len(samples)
        self._cut(moments, self._end / self._rate - _AFTER_S)
        while self._end - self._first - len(self._blocks[0]) > _HELD_S * self._rate:
            self._first += len(self._blocks.popleft())

    def flush(self, moments: Iterable[float]) -> None:
        self._cut(moments, np.inf)

    def _cut(self, moments: Iterable[float], until_s: float) -> None:
        for moment in moments:
            if all(abs(moment - known) > _SAME_S for known in self._known):
                self._known.append(moment)
                self._waiting.append(moment)
        for moment in sorted(each for each in self._waiting if each <= until_s):
            self._waiting.remove(moment)
            first, last = (max(0, round(s * self._rate) - self._first) for s in (moment - _BEFORE_S, moment + _AFTER_S))
            if first < last and self._blocks:
                self._save(np.concatenate(self._blocks)[first:last])

    def _save(self, samples: Array) -> None:
        """A full disk must not cost the run."""
        kept = self._kept
        if len(kept.files) >= MOST_FILES:
            kept.fault = Finding("signals.too_many", limit=MOST_FILES)
            return
        try:
            stem = str(kept.folder / f"{kept.stem}-{len(kept.files) + 1}")
            kept.files.append(save_sigmf(stem, samples, self._rate, self._centre_hz, self._simulated))
        except EltbridgeError as error:
            kept.fault = Finding("signals.not_kept", error=error)
