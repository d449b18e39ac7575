"""Each plot's title, its ticks up the side, and the step of those along the bottom."""

from ..findings import phrase

PLOTS = {
    "sweep": (phrase("Homer's tone (Hz) against time (ms)"), (0, 300, 700, 1100, 1600, 2000), 100),
    "phase": (phrase("Phase (rad) against time from bit 1 (ms)"), (-1.6, -1.1, 0, 1.1, 1.6), 5),
    "power": (phrase("Power (dB) against time from bit 1 (ms)"), (-40, -30, -20, -10, 0, 10), 50),
    "spectrum": (phrase("Spectrum (dBc in 100 Hz bins) against offset (kHz)"), (-80, -60, -40, -20, 0), 3),
    "wide_spectrum": (phrase("Spectrum (dBc in 100 Hz bins) against offset (kHz)"), (-80, -60, -40, -20, 0), 10),
    "bits": (phrase("Despread level of each bit, against its number"), (-2, -1, 0, 1, 2), 25),
}
