"""The operator at a terminal."""

import math
import sys
import time

from ..bench.operator import Operator, Prompt
from .keyboard import Keyboard
from .output import say, say_over

_STEPS = {"write": "Writing the ID...", "readback": "Reading it back..."}
_ANSWERS = {"y": True, "yes": True, "כן": True, "n": False, "no": False, "לא": False}
_PROGRESS_AFTER_S = 1.0
_PASTE_QUIET_S = 0.4


class TerminalOperator(Operator):
    """With no terminal, prompts are printed and not waited on."""

    def __init__(self, timeout: float, yes: bool = False) -> None:
        self._timeout, self._yes = timeout, yes
        self._keyboard = Keyboard()
        self._progress_due: float | None = None
        self.answers_prepared = self._keyboard.is_file
        self.present = self._keyboard.is_terminal

    def step(self, name: str) -> None:
        if name in _STEPS:
            say(_STEPS[name])

    def tell(self, prompt: Prompt) -> None:
        say(prompt.text)
        self._show_rows(prompt)

    def alarm(self, prompt: Prompt) -> None:
        for line in ("!" * 78, prompt.text, *(f"{label}: {value}" for label, value in prompt.rows), "!" * 78):
            say(line, fg="red", bold=True)

    def wait(self, prompt: Prompt) -> None:
        self.tell(prompt)
        if self.present:
            say("Press Enter to go on, or Ctrl-C to stop. ", nl=False, bold=True)
            if self._keyboard.read_line() is None:
                raise KeyboardInterrupt

    def confirm_write(self, prompt: Prompt) -> bool:
        self._show_rows(prompt)
        if self._yes or not self.present:
            return self._yes
        say(f"{prompt.text} [y/N] ", nl=False, bold=True)
        return _ANSWERS.get((self._keyboard.read_line() or "").lower(), False)

    def attest(self, prompt: Prompt) -> bool | None:
        """Asked until it is answered, so that a spare Enter cannot stand in for a no."""
        while True:
            say(f"{prompt.text} [y/n/skip] ", nl=not self.present, bold=True)
            answer = self._keyboard.read_line() if self.present else None
            if answer is None or answer.lower() in (*_ANSWERS, "s", "skip"):
                return _ANSWERS.get((answer or "").lower())

    def ask(self, prompt: Prompt) -> str | None:
        self.tell(prompt)
        if not self.present:
            return self._keyboard.read_text(self._timeout, self._timeout)
        say("End with an empty line.\n> " if sys.platform == "win32" else "> ", nl=False, bold=True)
        return self._keyboard.read_text(math.inf, _PASTE_QUIET_S)

    def progress(self, fraction: float) -> None:
        """Nothing for a short job; a bar on a terminal; an occasional line in a log."""
        now, terminal = time.monotonic(), sys.stderr.isatty()
        if self._progress_due is None:
            self._progress_due = now + _PROGRESS_AFTER_S
        elif fraction >= 1:
            say_over("")
        elif now >= self._progress_due:
            self._progress_due = now + (0.2 if terminal else 5)
            bar = f"Reading [{'#' * int(30 * fraction):-<30}] {fraction:4.0%}"
            (say_over if terminal else say)(bar)

    def _show_rows(self, prompt: Prompt) -> None:
        width = max((len(label) for label, _ in prompt.rows), default=0)
        for label, value in prompt.rows:
            say(f"  {label + ':':{width + 1}}  {value}")
