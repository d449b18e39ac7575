"""Both generations from one stream of IQ, in order of time."""

from .dsp import Array
from .iq import IqReceiver
from .reception import Reception
from .second import SecondReceiver

_FIRST_SETTLES_S = 1.7  # The first generation's receiver gives up a burst within this of its bit 1.


class BothReceiver:
    def __init__(self, rate: float, second_hz: float = 0.0) -> None:
        self._first = IqReceiver(rate)
        self.sightings = self._first.sightings
        self._second = SecondReceiver(rate, second_hz, self.sightings)
        self._held: list[Reception] = []

    def feed(self, samples: Array) -> list[Reception]:
        first = self._first.feed(samples)
        self._held += self._second.feed(samples)
        if first:  # It does not wait for the other's longer window.
            self._held += first + self._second.catch_up()
        return self._release(max([self.sightings.seconds - _FIRST_SETTLES_S, *(each.time_s for each in first)]))

    def finish(self) -> list[Reception]:
        self._held += self._first.finish() + self._second.finish()
        return self._release(float("inf"))

    def _release(self, until_s: float) -> list[Reception]:
        self._held.sort(key=lambda each: each.time_s)
        ready = [each for each in self._held if each.time_s <= until_s]
        del self._held[: len(ready)]
        return ready
