"""Runs a recording through the receiver."""

from collections.abc import Iterator
from pathlib import Path

from eltbridge.bench.devices import Burst
from eltbridge.bench.operator import Operator

from ..testers.radio_bursts import as_burst, make_receiver
from .metadata import Tuning
from .reading import data_file, open_recording


class Replay:
    def __init__(self, path: Path, file_format: str, kind: str, rate: float | None, centre_hz: float | None) -> None:
        self._ways = open_recording(path, file_format, kind, Tuning(rate, centre_hz))
        make_receiver(self._ways[0].is_iq, self._ways[0].rate)  # An impossible rate is refused now.
        self.data_file = data_file(path)
        self.advice = ""

    def bursts(self, operator: Operator) -> Iterator[Burst]:
        """Where a file could be stereo audio or IQ, the other reading is tried if the first finds nothing."""
        for way in self._ways:
            receiver, found = make_receiver(way.is_iq, way.rate, way.centre_hz), False
            for block, done in way.blocks():
                operator.checkpoint()
                operator.progress(done)
                for reception in receiver.feed(block):
                    found = True
                    yield as_burst(reception, way.centre_hz)
            operator.progress(1)
            last = receiver.finish()
            yield from (as_burst(reception, way.centre_hz) for reception in last)
            self.advice = self.advice or receiver.sightings.advice()
            if found or last:
                return
