"""Decodes through libsndfile, which is given only the bytes that a layout admits."""

import contextlib
import os
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import BinaryIO

import soundfile

from eltbridge.files.text import open_binary
from eltbridge.findings import Finding
from eltbridge.radio.dsp import Array

from .chunk_layouts import SPARE_SAMPLE_BYTES
from .layout import Layout, NotWholeError
from .samples import BLOCK

_WIDTHS = {"PCM_S8": 1, "PCM_U8": 1, "ULAW": 1, "ALAW": 1, "PCM_16": 2, "PCM_24": 3, "PCM_32": 4, "FLOAT": 4}
_WIDTHS["DOUBLE"] = 8
_READ_BY_LENGTH = ("IMA_ADPCM", "MS_ADPCM", "GSM610", "G721_32")


class UnsuitedError(Exception):
    """libsndfile cannot open it, or is not known to read all of its kind."""


class _Forwards(soundfile.SoundFile):  # type: ignore[misc]
    def seekable(self) -> bool:
        """Else soundfile seeks after each read, which upsets an MP3 and hides a FLAC file's damage."""
        return False


class _Excerpt:
    """A header and spans of a file, as one file. It keeps a fault that soundfile would swallow."""

    def __init__(self, stream: BinaryIO, header: bytes, spans: Sequence[tuple[int, int]]) -> None:
        self._stream, self._header, self._spans, self._at = stream, header, spans, 0
        self._size = len(header) + sum(end - start for start, end in spans)
        self.fault: BaseException | None = None

    def read(self, size: int) -> bytes:
        try:
            data, skip = self._header[self._at : self._at + size], max(0, self._at - len(self._header))
            for start, end in self._spans:
                if len(data) < size and skip < end - start and not self.fault:
                    self._stream.seek(start + skip)
                    data += self._stream.read(min(size - len(data), end - start - skip))
                skip = max(0, skip - (end - start))
        except BaseException as error:
            self.fault = error
            return b""
        self._at += len(data)
        return data

    def seek(self, offset: int, whence: int = 0) -> None:
        self._at = max(0, offset + (0, self._at, self._size)[whence])

    def tell(self) -> int:
        return self._at


class Decoded:
    def __init__(self, path: Path, layout: Layout) -> None:
        self._path, self._layout, self._bare = path, layout, tuple[object, ...]()
        must_be_plain = bool(layout.byte_order) or not layout.is_walked
        self._by_name = must_be_plain and not layout.header
        try:
            with self._open() as sound:
                self.rate, self.channels = sound.samplerate, sound.channels
                frames, subtype = sound.frames, sound.subtype
                self.lossy = sound.format in ("MP3", "OGG")
        except (soundfile.SoundFileError, TypeError) as error:
            raise UnsuitedError(_reason(error)) from error
        self.least_frames = frames if layout.frames is None else layout.frames
        if must_be_plain:
            (start, end), frame_bytes = layout.spans[0], _WIDTHS.get(subtype, 0) * self.channels
            if frame_bytes and layout.byte_order and frames < (end - start) // frame_bytes:
                self._by_name, self._bare = False, (self.rate, self.channels, subtype, layout.byte_order, "RAW")
                self.least_frames = (end - start) // frame_bytes
            elif end - start - frames * frame_bytes > SPARE_SAMPLE_BYTES and not (
                subtype in _READ_BY_LENGTH and layout.byte_order and layout.is_stated
            ):
                raise UnsuitedError(Finding("sound.coding", subtype=subtype))
        self.seconds = self.least_frames / self.rate

    def blocks(self) -> Iterator[Array]:
        try:
            with self._open() as sound:
                while len(block := sound.read(BLOCK // self.channels, "float32", always_2d=True)):
                    yield block
        except soundfile.SoundFileError as error:
            raise NotWholeError(Finding("sound.damaged", why=_reason(error))) from error

    @contextlib.contextmanager
    def _open(self) -> Iterator[soundfile.SoundFile]:
        if self._by_name:
            with _Forwards(str(self._path) if sys.platform == "win32" else os.fsencode(self._path)) as sound:
                yield sound
            return
        with open_binary(self._path) as stream:
            excerpt = _Excerpt(stream, b"" if self._bare else self._layout.header, self._layout.spans)
            try:
                with _Forwards(excerpt, "r", *self._bare) as sound:
                    yield sound
            finally:
                if excerpt.fault:
                    raise excerpt.fault


def _reason(error: Exception) -> str:
    return str(getattr(error, "error_string", error)).rstrip(".")
