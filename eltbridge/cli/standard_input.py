"""What standard input is, and its text where it is a pipe or a file.

os.read is called only when it cannot block: on Windows it would stall libraries that load meanwhile.
"""

import io
import os
import stat
import sys
import time

from ..files.text import read_lines
from ..findings import phrase
from ..message.errors import InputError

MAX_ANSWER_BYTES = 1_000_000
_CHUNK = 65_536
_POLL_S = 0.02
_UNUSABLE = (OSError, ValueError, AttributeError)


def is_console() -> bool:
    if sys.stdin is None or not sys.stdin.isatty():
        return False
    if sys.platform == "win32":  # Windows calls NUL a terminal; only a real console has a console mode.
        import ctypes
        import msvcrt

        handle = ctypes.c_void_p(msvcrt.get_osfhandle(sys.stdin.fileno()))
        return bool(ctypes.windll.kernel32.GetConsoleMode(handle, ctypes.byref(ctypes.c_ulong())))
    return True


def is_file() -> bool:
    try:
        return stat.S_ISREG(os.fstat(sys.stdin.fileno()).st_mode)
    except _UNUSABLE:
        return False


def check_size(size: int) -> None:
    if size > MAX_ANSWER_BYTES:
        raise InputError(phrase("Over {n} bytes were entered. Give a long log with `file:`.", n=MAX_ANSWER_BYTES))


def read_text(wait_s: float) -> str | None:
    """All that arrives until the end of input, or a pause of `wait_s`."""
    data = bytearray()
    while chunk := _read(wait_s):
        data += chunk
        check_size(len(data))
    return "\n".join(read_lines(io.BytesIO(data), phrase("The text entered"))).strip() or None


def text_waiting() -> bool:
    """Takes nothing: what this run does not ask for may be meant for the next program."""
    try:
        return _has_bytes(sys.stdin.fileno())
    except _UNUSABLE:
        return False


def _read(wait_s: float) -> bytes:
    give_up = time.monotonic() + wait_s
    try:
        while (chunk := _read_now(sys.stdin.fileno())) is None and time.monotonic() < give_up:
            time.sleep(_POLL_S)
    except io.UnsupportedOperation:  # Standard input has been replaced by something in memory.
        return sys.stdin.buffer.read()
    except _UNUSABLE:
        return b""
    return chunk or b""


if sys.platform == "win32":
    import _winapi
    import contextlib
    import functools
    import msvcrt
    import queue
    import threading

    _NOT_SUPPORTED = 50

    def _has_bytes(descriptor: int) -> bool:
        """Raises OSError once the pipe has ended."""
        handle = msvcrt.get_osfhandle(descriptor)
        if (waiting := _peek(handle)) is None:
            return any(list(_read_ahead(handle).queue))
        return waiting > 0

    def _read_now(descriptor: int) -> bytes | None:
        handle = msvcrt.get_osfhandle(descriptor)
        if is_file() or (waiting := _peek(handle)):
            return os.read(descriptor, _CHUNK)
        if waiting is None and (chunks := _read_ahead(handle)).queue:
            return chunks.queue[0] and chunks.get()  # The end stays in the queue, for the next question.
        return None

    def _peek(handle: int) -> int | None:
        try:
            return _winapi.PeekNamedPipe(handle)[0]
        except OSError as error:
            if error.winerror != _NOT_SUPPORTED:
                raise
        return None

    @functools.cache
    def _read_ahead(handle: int) -> queue.Queue[bytes]:
        """For a pipe that cannot be looked into, as Wine's from Linux. Unlike os.read, ReadFile holds no C lock."""
        chunks = queue.Queue[bytes](maxsize=16)

        def read_all() -> None:
            with contextlib.suppress(OSError):
                while chunk := _winapi.ReadFile(handle, _CHUNK)[0]:
                    chunks.put(chunk)
            chunks.put(b"")

        threading.Thread(target=read_all, daemon=True).start()
        time.sleep(5 * _POLL_S)  # For what is there already.
        return chunks

else:
    import fcntl
    import select
    import termios

    def _has_bytes(descriptor: int) -> bool:
        return any(fcntl.ioctl(descriptor, termios.FIONREAD, bytes(4)))

    def _read_now(descriptor: int) -> bytes | None:
        return os.read(descriptor, _CHUNK) if select.select([descriptor], [], [], 0)[0] else None
