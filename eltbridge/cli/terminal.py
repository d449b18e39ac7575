"""The operator at a terminal."""

import math

from ..bench.operator import Operator, Prompt
from .keyboard import Keyboard
from .output import say

_STEPS = {"write": "Writing the ID...", "readback": "Reading it back..."}
_PASTE_QUIET_S, _PIPE_QUIET_S = 0.4, 2.0


class TerminalOperator(Operator):
    """With no terminal, prompts are printed and not waited on."""

    def __init__(self, timeout: float, yes: bool = False) -> None:
        self._timeout, self._yes = timeout, yes
        self._keyboard = Keyboard()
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
        return (self._keyboard.read_line() or "").lower() in ("y", "yes", "כן")

    def ask(self, prompt: Prompt) -> str | None:
        self.tell(prompt)
        if not self.present:
            return self._keyboard.read_text(self._timeout, _PIPE_QUIET_S)
        say("> ", nl=False, bold=True)
        return self._keyboard.read_text(math.inf, _PASTE_QUIET_S)

    def _show_rows(self, prompt: Prompt) -> None:
        width = max((len(label) for label, _ in prompt.rows), default=0)
        for label, value in prompt.rows:
            say(f"  {label + ':':{width + 1}}  {value}")
