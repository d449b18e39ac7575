"""Fuzz targets for the parsers of recordings. fuzz.py runs them."""

import contextlib
import io
import struct
import zlib

import soundfile

from eltbridge_drivers.recordings import container_layouts, ffmpeg, metadata
from eltbridge_drivers.recordings.formats import kind_of
from eltbridge_drivers.recordings.layout import Content, NotWholeError
from eltbridge_drivers.recordings.sound_files import layout_of


def sound_layouts(data):
    """No decoder is run: they are not ours."""
    content = Content(io.BytesIO(data))
    with contextlib.suppress(NotWholeError):
        container_layouts.unknown(content)
    with contextlib.suppress(NotWholeError):
        layout = layout_of(content, kind_of(content.at(content.start, 32)))[1]
        assert all(start >= 0 and end <= len(data) for start, end in layout.spans)


def ffmpeg_listing(data):
    tracks = ffmpeg.count_packets(iter([data]))
    assert all(track.seconds >= 0 for track in tracks)


def sdriq_header(data):
    # Sealed with a right CRC, or no input would get past it.
    metadata.sdriq_header(io.BytesIO(data[:28] + struct.pack("<I", zlib.crc32(data[:28])) + data[28:]), "a.sdriq")


def _saved(file_format):
    soundfile.write(out := io.BytesIO(), [0.5, -0.5] * 100, 8000, format=file_format)
    return out.getvalue()


RECORDING_SEEDS = {
    sound_layouts: [
        *map(_saved, ("WAV", "RF64", "W64", "AIFF", "CAF", "AU", "FLAC", "OGG", "MP3")),
        b"ID3\3\0\0\0\0\0\1\0" + (b"\xff\xf1\x4c\x40\x02\x1f\xfc" + bytes(9)) * 7 + b"TAG".ljust(128),
        b"\0\0\0\x10ftypM4A \0\0\0\0\0\0\0\x08moov\0\0\0\x0amdat12",
        b"\x1a\x45\xdf\xa3\x84\x42\x86\x81\x01\x18\x53\x80\x67\xff\x1f\x43\xb6\x75\xff\xa3\x86\x81\0\0\x02\x01a",
        b"RIFF\0\0\0\0AVI LIST\0\0\0\0movi00wb\2\0\0\0ab",
        b"\x30\x26\xb2\x75\x8e\x66\xcf\x11" + bytes(8) + struct.pack("<Q", 24),
        b"G".ljust(188) * 6,
    ],
    ffmpeg_listing: ["#tb 0: 1/48000\n#media_type 0: audio\n#codec_id 0: aac\n0,  0,  0,  1024,  270, 0x1\n"],
    sdriq_header: [struct.pack("<IQQII", 250_000, 406_025_000, 0, 16, 0) + b"\x10" + bytes(40)],
}
