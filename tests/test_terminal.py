"""The operator's answers on a real terminal."""

import os
import subprocess

from support import BY_MARK, LONG_BURST, SHORT_BURST, needs_pty, started

pytestmark = needs_pty


def converse(*args, script):
    """Types each answer once its prompt has appeared. Returns the exit status."""
    keyboard, terminal = os.openpty()
    with started("verify", "--expect", BY_MARK, *args, stdin=terminal, stderr=subprocess.PIPE) as job:
        for prompt, answer in script:
            shown = ""
            while prompt not in shown:
                shown += (character := job.stderr.read(1))
                assert character, shown
            os.write(keyboard, answer.encode())
        job.communicate(timeout=60)
    os.close(keyboard)
    os.close(terminal)
    return job.returncode


def test_the_last_line_of_a_paste_counts_without_its_line_end():
    assert converse("--tester", "hex", script=[("> ", f"{SHORT_BURST}\n{LONG_BURST}")]) == 1
    assert converse("--tester", "hex", script=[("> ", f"{SHORT_BURST}\n")]) == 0


def test_a_spare_enter_does_not_answer_the_homer_question():
    script = [("Press Enter", "\n\n"), ("skip] ", ""), ("skip] ", "n\n")]
    assert converse("--tester", f"hex:{SHORT_BURST}", "--homer-meter", "ear", script=script) == 1
