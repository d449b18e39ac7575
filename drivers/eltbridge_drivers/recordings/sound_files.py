"""Reads a sound file to its real end, or refuses it: a burst in a part that was skipped might be the wrong one."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from eltbridge.files.text import open_binary, unreadable
from eltbridge.message.errors import InputError
from eltbridge.radio.dsp import Array

from . import container_layouts, ffmpeg, frame_layouts, libsndfile
from .chunk_layouts import chunked
from .formats import RAW_FORMATS, kind_of
from .layout import Content, Layout, NotWholeError
from .samples import finite

MAX_HOURS = 24
_LAYOUTS = {
    **dict.fromkeys(("WAV", "W64", "AIFF", "CAF"), chunked),
    "FLAC": frame_layouts.flac,
    "Ogg": frame_layouts.ogg,
    "MP4": container_layouts.mp4,
    "WebM or Matroska": container_layouts.matroska,
    "AVI": container_layouts.avi,
    "Windows Media": container_layouts.asf,
}
_NOT_READ = {
    (b"#EXTM3U", b"ffconcat", b"[playlist]"): "a playlist. Give the recording itself",
    (b"ZIQ",): "SatDump's compressed IQ. Record it again as cf32 or cs16",
    (b"#!SILK", b"\x02#!SILK"): "a SILK voice message. Save it as WAV",
    (b"PK\x03\x04", b"\x1f\x8b\x08", b"7z\xbc\xaf", b"Rar!", b"\x28\xb5\x2f\xfd", b"\xfd7zXZ"): "an archive. Unpack it",
    (b"\x89PNG", b"\xff\xd8\xff", b"GIF8"): "a picture. Give the recording itself",
}
_PROGRAM_STREAM = b"\0\0\x01\xba"  # It holds runs of frames, which would pass for an MP3 file.
_IF_RAW = f"If it is raw IQ, add rate= and format={' or '.join(RAW_FORMATS)}."


def layout_of(content: Content, kind: str) -> tuple[str, Layout]:
    """The kind too, since some have no signature."""
    if kind:
        return kind, _LAYOUTS.get(kind, container_layouts.unknown)(content)
    if layout := container_layouts.transport_stream(content):
        return "MPEG-TS", layout
    if content.at(content.start, 4) != _PROGRAM_STREAM and (found := frame_layouts.first_frame(content)):
        return found[0], frame_layouts.mpeg(content, found[1])
    return "", container_layouts.unknown(content)


class SoundFile:
    def __init__(self, path: Path) -> None:
        self._path, self._kind = path, ""
        with self._explained(), open_binary(path) as stream:
            content = Content(stream)
            self._decoded = self._decoder(self._layout(content), content.end - content.start)
            self._check_length(self._decoded.seconds)
        self.rate, self.channels, self.lossy = self._decoded.rate, self._decoded.channels, self._decoded.lossy

    def blocks(self) -> Iterator[tuple[Array, float]]:
        done, due = 0, self._decoded.least_frames
        with self._explained():
            for block in self._decoded.blocks():
                yield finite(block, self._path), min(0.99, done / max(1, due))
                done += len(block)
                self._check_length(done / self.rate)
            if done < due:
                raise NotWholeError(f"decoding stopped after {done / self.rate:.1f} of {self._decoded.seconds:.1f} s")
        if not done:
            raise InputError(f"{self._path} holds no samples. Was the recording stopped properly? Record it again.")

    def _layout(self, content: Content) -> Layout:
        head = content.at(content.start, 32)
        if what := next((what for starts, what in _NOT_READ.items() if head.startswith(starts)), None):
            raise InputError(f"{self._path} is not a sound file but {what}.")
        if head[4:8] == b"ftyp" and head[8:12] in (b"heic", b"heix", b"mif1", b"avif"):
            raise InputError(f"{self._path} is not a sound file but a picture. Give the recording itself.")
        self._kind = "MP4" if head[4:8] in (b"moov", b"mdat", b"wide") else kind_of(head)
        self._kind, layout = layout_of(content, self._kind)
        return layout

    def _decoder(self, layout: Layout, size: int) -> libsndfile.Decoded | ffmpeg.Decoded:
        why = ""
        if layout.spans:
            try:
                return libsndfile.Decoded(self._path, layout)
            except libsndfile.UnsuitedError as error:
                why = f" ({error})" if layout.is_walked else ""
                if layout.frames is not None:
                    raise NotWholeError(f"it is damaged{why}") from error
        if not ffmpeg.program():
            if self._kind:
                problem = f"is a recording ({self._kind}) that only the ffmpeg program can read{why}."
                raise InputError(f"{self._path} {problem} {ffmpeg.HOW_TO_GET}")
            problem = "is not a sound file of a kind that can be read without the ffmpeg program."
            raise InputError(f"{self._path} {problem} {ffmpeg.HOW_TO_GET} {_IF_RAW}")
        try:
            return ffmpeg.Decoded(self._path, layout, size, self._kind == "MP4")
        except ffmpeg.NotOpenedError as error:
            if self._kind:
                raise NotWholeError(f"ffmpeg cannot open it ({error})") from error
            problem = "is a binary file, but not a sound file of a kind that is read. Save the recording as WAV."
            raise InputError(f"{self._path} {problem} {_IF_RAW}") from error

    def _check_length(self, seconds: float) -> None:
        if seconds > MAX_HOURS * 3600:
            raise InputError(f"{self._path} is longer than {MAX_HOURS} hours, or is damaged. Give a shorter recording.")

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except NotWholeError as error:
            named = f"{self._path} ({self._kind})" if self._kind else self._path
            raise InputError(f"The recording {named} cannot be read whole: {error}. {error.advice}") from error
        except OSError as error:
            raise unreadable(self._path, error) from error
