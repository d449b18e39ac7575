"""Standard input, read with a time limit."""

import io
import os
import queue
import stat
import sys
import threading
import time

from ..files.text import read_lines
from ..message.errors import InputError

MAX_ANSWER_BYTES = 1_000_000
_WAKE_S = 0.1


class Keyboard:
    """Reads on a thread, since Windows cannot wait on standard input with a timeout."""

    def __init__(self) -> None:
        self._chunks: queue.Queue[bytes] = queue.Queue(maxsize=16)
        self._reader: threading.Thread | None = None
        self._ended = False

    @property
    def is_terminal(self) -> bool:
        return sys.stdin is not None and sys.stdin.isatty() and not _is_windows_nul()

    @property
    def is_file(self) -> bool:
        try:
            return stat.S_ISREG(os.fstat(sys.stdin.fileno()).st_mode)
        except (OSError, ValueError, AttributeError):
            return False

    def read_line(self) -> str | None:
        """One typed line; None at the end of input."""
        chunk = self._next(float("inf"))
        return chunk.decode(os.device_encoding(0) or "utf-8", "replace").strip() if chunk else None

    def read_text(self, first_wait_s: float, quiet_s: float) -> str | None:
        """All that arrives until a pause, so that a paste of several lines is taken whole."""
        data = bytearray(self._next(first_wait_s))
        while data and (chunk := self._more(data, quiet_s)):
            data += chunk
            if len(data) > MAX_ANSWER_BYTES:
                raise InputError(f"Over {MAX_ANSWER_BYTES} bytes were entered. Give a long log with file:.")
        return "\n".join(read_lines(io.BytesIO(data), "The text entered")).strip() or None

    def _more(self, so_far: bytearray, quiet_s: float) -> bytes:
        """A terminal holds back a last line that has no line end, though it shows it. It may be the wrong burst."""
        if not self.is_terminal:
            return self._next(quiet_s)
        if sys.platform == "win32":  # There is no way to ask for that line, so an empty one ends the text.
            return b"" if so_far.endswith(b"\n\r\n") or not so_far.strip() else self._next(float("inf"))
        import termios

        if chunk := self._next(quiet_s):
            return chunk
        usual = termios.tcgetattr(sys.stdin)
        try:
            termios.tcsetattr(sys.stdin, termios.TCSANOW, [*usual[:3], usual[3] & ~termios.ICANON, *usual[4:]])
            return self._next(2 * _WAKE_S)
        finally:
            termios.tcsetattr(sys.stdin, termios.TCSANOW, usual)

    def _next(self, wait_s: float) -> bytes:
        if self._reader is None:
            self._reader = threading.Thread(target=self._read_all, daemon=True)
            self._reader.start()
        give_up = time.monotonic() + wait_s
        while not self._ended and time.monotonic() < give_up:
            try:
                chunk = self._chunks.get(timeout=_WAKE_S)  # Short waits let Ctrl-C through on Windows.
            except queue.Empty:
                continue
            self._ended = not chunk
            return chunk
        return b""

    def _read_all(self) -> None:
        try:
            # Not sys.stdin.read: a thread blocked inside it crashes the interpreter's shutdown.
            while chunk := os.read(sys.stdin.fileno(), 65_536):
                self._chunks.put(chunk)
        except io.UnsupportedOperation:  # Standard input has been replaced by something in memory.
            self._chunks.put(sys.stdin.buffer.read())
        except (OSError, ValueError, AttributeError):
            pass
        self._chunks.put(b"")


def _is_windows_nul() -> bool:
    """Windows calls NUL a terminal; only a real console has a console mode."""
    if sys.platform != "win32":
        return False
    import ctypes
    import msvcrt

    handle = ctypes.c_void_p(msvcrt.get_osfhandle(sys.stdin.fileno()))
    return not ctypes.windll.kernel32.GetConsoleMode(handle, ctypes.byref(ctypes.c_ulong()))
