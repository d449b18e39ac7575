"""Reads a sound file to its real end: a burst in a part that was skipped might be the wrong one."""

import contextlib
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import soundfile

from eltbridge.files.text import open_binary, unreadable
from eltbridge.message.errors import InputError
from eltbridge.radio.dsp import Array

from .metadata import wave_chunks
from .samples import BLOCK, finite

_CHUNK_NAME = re.compile(rb"[A-Za-z_][ -~]{3}")
_LARGEST_TRAILER = 1024


@contextlib.contextmanager
def open_sound(path: Path) -> Iterator[soundfile.SoundFile]:
    with open_binary(path) as stream:
        try:
            # By name: through a Python stream, soundfile takes a read error or Ctrl-C for the end of the file.
            with soundfile.SoundFile(str(path) if sys.platform == "win32" else os.fsencode(path)) as sound:
                start = _start_of_understated_data(stream) if sound.format in ("WAV", "WAVEX") else None
                if start is None:
                    yield sound
                    return
                shape = sound.samplerate, sound.channels, sound.subtype
            with soundfile.SoundFile(tail := _Tail(stream, start), "r", *shape, "LITTLE", "RAW") as sound:
                yield sound
            if tail.fault:
                raise unreadable(path, tail.fault) if isinstance(tail.fault, OSError) else tail.fault
        except (soundfile.SoundFileError, TypeError) as error:
            reason = str(getattr(error, "error_string", error)).rstrip(".")
            raise InputError(
                f"{path} is not a sound file, or is damaged or cut short ({reason}). "
                "Export it again as WAV; if it is raw IQ, add format= and rate=."
            ) from error


def _start_of_understated_data(stream: BinaryIO) -> int | None:
    """A recorder that was not stopped properly leaves too small a length, with more samples after it."""
    size = next((size for name, size in wave_chunks(stream) if name == b"data"), None)
    if size is None:
        return None
    start = stream.tell()
    left = stream.seek(0, os.SEEK_END) - (end := start + size + size % 2)
    stream.seek(end)
    after = stream.read(8)
    is_chunk = _CHUNK_NAME.match(after) and int.from_bytes(after[4:], "little") <= left
    return start if left > _LARGEST_TRAILER and not (is_chunk or after.startswith(b"ID3")) else None


class _Tail:
    """A file from some offset on. It keeps a fault that soundfile would swallow."""

    def __init__(self, stream: BinaryIO, start: int) -> None:
        self._stream, self._start = stream, start
        self.fault: BaseException | None = None
        stream.seek(start)

    def read(self, size: int) -> bytes:
        try:
            return b"" if self.fault else self._stream.read(size)
        except BaseException as error:
            self.fault = error
            return b""

    def seek(self, offset: int, whence: int = 0) -> None:
        self._stream.seek(offset + (self._start if whence == 0 else 0), whence)

    def tell(self) -> int:
        return self._stream.tell() - self._start


def sound_blocks(path: Path) -> Iterator[tuple[Array, float]]:
    done = 0
    with open_sound(path) as sound:
        while len(block := sound.read(BLOCK // sound.channels, "float32", always_2d=True)):
            yield finite(block, path), min(0.99, done / max(1, sound.frames))
            done += len(block)
    if not done:
        raise InputError(f"{path} holds no samples. Was the recording stopped properly? Record it again.")
