"""Plays the person at a console, through a pseudo-terminal: of this Python, or of Windows Python under Wine."""

import contextlib
import os
import re
import select
import subprocess
import time

PATIENCE_S = 120
_ESCAPE = re.compile(r"\x1b(\[[0-?]*[ -/]*[@-~]|\][^\x07]*\x07)")


class Technician:
    def __init__(self, process, terminal):
        self.process, self._terminal = process, terminal
        self._output, self._seen_to = b"", 0

    @property
    def screen(self):
        """All that was shown, without blanks, since a console may move the cursor instead of writing them."""
        return "".join(_ESCAPE.sub("", self._output.decode(errors="replace")).split())

    def sees(self, words):
        """Waits for words, later than those seen before."""
        words = "".join(words.split())
        self._watch(lambda: words in self.screen[self._seen_to :])
        self._seen_to = self.screen.index(words, self._seen_to) + len(words)

    def types(self, keys):
        os.write(self._terminal, keys.encode())

    def pauses(self, seconds):
        until = time.monotonic() + seconds
        self._watch(lambda: time.monotonic() > until)

    def enters(self, text):
        """Pastes it unmarked, as a Windows console does, and presses Enter once its end has appeared."""
        self.types(text.replace("\n", "\r"))
        self.sees(text.strip()[-8:])
        self.pauses(0.5)
        self.types("\r")

    def exit_status(self):
        self._watch(lambda: self.process.poll() is not None)
        return self.process.returncode

    def _watch(self, happened):
        give_up = time.monotonic() + PATIENCE_S
        while not happened():
            ended = self.process.poll() is not None
            if select.select([self._terminal], [], [], 1 if ended else 0.02)[0]:
                self._output += os.read(self._terminal, 65_536)
            else:
                assert happened() or not ended, f"Exit status {self.process.returncode} after {self._output!r}"
            assert time.monotonic() < give_up, self.screen


@contextlib.contextmanager
def at_console(*command, **streams):
    import termios

    near, far = os.openpty()
    termios.tcsetwinsize(far, (50, 200))
    command = ["setsid", "--ctty", "env", "--default-signal=INT", *command]  # As a shell would start it.
    streams = {"stdin": far, "stdout": far, "stderr": far, **streams}
    with os.fdopen(near, "rb"), os.fdopen(far, "rb"), subprocess.Popen(command, **streams) as process:
        try:
            yield Technician(process, near)
        finally:
            process.kill()
