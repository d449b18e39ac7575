"""Tells a recording from text by its name and first bytes. It needs no heavy library."""

import re
from pathlib import Path

# Our names for raw IQ, as SigMF's datatypes.
RAW_FORMATS = {"cu8": "cu8", "cs8": "ci8", "cs16": "ci16_le", "cf32": "cf32_le"}
SOUND, SIGMF, TEXT = "sound", "sigmf", "text"
FORMATS = (*RAW_FORMATS, SOUND, TEXT)

_SUFFIXES = {
    "cu8": ".cu8 .u8 .data .complex16u",
    "cs8": ".cs8 .c8 .s8 .sc8 .ci8 .complex16s",
    "cs16": ".cs16 .c16 .s16 .sc16 .ci16",
    "cf32": ".cf32 .fc32 .cfile .complex",
    SIGMF: ".sigmf .sigmf-meta .sigmf-data",
    SOUND: ".wav .wave .flac .ogg .oga .opus .mp3 .aif .aiff .au .w64 .rf64",
}
_SOUND_MAGIC = re.compile(rb"(RIFF|RIFX|RF64)....WAVE|fLaC|OggS|ID3[\x02-\x04]|FORM....AIF", re.DOTALL)
_GQRX = re.compile(r"_fc\.raw$", re.IGNORECASE)


def format_of(path: Path, head: bytes) -> str:
    """What a file says about itself outranks its name."""
    if _SOUND_MAGIC.match(head):
        return SOUND
    if _GQRX.search(path.name):
        return "cf32"
    return next((name for name, suffixes in _SUFFIXES.items() if path.suffix.lower() in suffixes.split()), TEXT)
