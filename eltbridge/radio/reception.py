"""What a receiver hands over: each burst, and an account of what else it saw."""

from dataclasses import dataclass, field
from typing import Any, Literal, Protocol

from ..findings import Finding
from .dsp import Array

CLIPPING_NOTE = Finding("signal.clips", "attenuate")
_SILENT_BELOW = 1e-6
_MOST_MOMENTS, _SAME_MOMENT_S = 16, 0.6


@dataclass
class Reception:
    """`hex` is the bits as received, from bit 1; `time_s` is when bit 1 began.

    Uncertainties are about two standard deviations. A plot is its first and last x, and its y values.
    """

    hex: str
    time_s: float
    end_known: bool
    measurements: dict[str, float] = field(default_factory=dict)
    uncertainties: dict[str, float] = field(default_factory=dict)
    level_dbfs: float | None = None
    plots: dict[str, dict[str, Any]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    mode: Literal["normal", "self_test"] | None = None  # Where the bits do not show it.


@dataclass
class Sightings:
    seconds: float = 0.0
    swing: float = 0.0
    clipped: bool = False
    carrier_hz: float | None = None
    damaged: bool = False
    cut_off: bool = False
    moments: list[float] = field(default_factory=list)  # When, in the stream, something was seen that did not decode.

    @property
    def receiver_at_fault(self) -> bool:
        """The input is silent or clips, so another self-test would not help."""
        return self.swing < _SILENT_BELOW or self.clipped

    def mark(self, time: float) -> None:
        if len(self.moments) < _MOST_MOMENTS and all(abs(time - each) > _SAME_MOMENT_S for each in self.moments):
            self.moments.append(round(max(0.0, time), 2))

    def advice(self) -> str:
        """What was seen instead of a burst, and what to try."""
        if self.cut_off:
            seen = Finding("signal.cut_off", "record_longer")
        elif self.damaged:
            seen = Finding("signal.damaged", "improve_tuning")
        elif self.swing < _SILENT_BELOW:
            seen = Finding("signal.silent", "check_input")
        elif self.carrier_hz is not None:
            seen = Finding("signal.bare_carrier", "check_rate_and_format", khz=self.carrier_hz / 1000)
        else:
            seen = Finding("signal.only_noise", "check_frequency", seconds=self.seconds)
        return Finding("joined", parts=[seen, CLIPPING_NOTE]) if self.clipped else seen


class Receiver(Protocol):
    """Takes samples in blocks of any size, and gives bursts in order of time."""

    sightings: Sightings

    def feed(self, samples: Array) -> list[Reception]: ...

    def finish(self) -> list[Reception]:
        """The signal has ended: give what is still held back."""
