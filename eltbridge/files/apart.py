"""Reads a user's file in a process of its own, since a damaged one can run for ever or fill the memory."""

import contextlib
import logging
import subprocess
import sys
from collections.abc import Callable

MAX_MEMORY_BYTES = 1_000_000_000


def run_apart(module: str, content: bytes, seconds: float) -> bytes:
    """What the module's `serve` makes of the content. Raises as `subprocess.run` does."""
    command = [sys.executable, "-P", "-m", module]
    return subprocess.run(command, input=content, capture_output=True, timeout=seconds, check=True).stdout


def serve(work: Callable[[bytes], bytes]) -> None:
    logging.disable()
    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_DATA, (MAX_MEMORY_BYTES, MAX_MEMORY_BYTES))
    sys.stdout.buffer.write(work(sys.stdin.buffer.read()))
