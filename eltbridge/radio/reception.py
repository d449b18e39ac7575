"""What a receiver hands over: each burst, and an account of what else it saw."""

from dataclasses import dataclass, field
from typing import Any, Protocol

from .dsp import Array

CLIPPING_NOTE = "The input clips: the signal is too strong. Add attenuation or lower the gain."
_SILENT_BELOW = 1e-6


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


@dataclass
class Sightings:
    seconds: float = 0.0
    swing: float = 0.0
    clipped: bool = False
    carrier_hz: float | None = None
    damaged: bool = False
    cut_off: bool = False

    def advice(self) -> str:
        """What was seen instead of a burst, and what to try."""
        if self.cut_off:
            seen = "A burst began, but the signal ends before it does. Record a second more after the self-test."
        elif self.damaged:
            seen = "A burst's sync was seen, but its bits were too damaged. Improve the signal or the tuning."
        elif self.swing < _SILENT_BELOW:
            seen = "The input is silent. Check the cable, the input chosen, the volume and the squelch."
        elif self.carrier_hz is not None:
            seen = (
                f"A carrier with no readable data was seen at {self.carrier_hz / 1000:+.1f} kHz. It may be "
                "interference, or the sample rate or format may be wrong. Check them and test again."
            )
        else:
            seen = (
                f"{self.seconds:.1f} s of signal held only noise or other sound. Check the frequency and the "
                "sample rate, and that the self-test ran in that time."
            )
        return f"{seen} {CLIPPING_NOTE}" if self.clipped else seen


class Receiver(Protocol):
    """Takes samples in blocks of any size, and gives bursts in order of time."""

    sightings: Sightings

    def feed(self, samples: Array) -> list[Reception]: ...

    def finish(self) -> list[Reception]:
        """The signal has ended: give what is still held back."""
