"""Turns the ways in which a process is told to end into one that leaves a Record."""

import contextlib
import signal
import threading
from collections.abc import Iterator
from typing import Any

_ENDINGS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]


def terminate_as_interrupt() -> contextlib.AbstractContextManager[None]:
    """A closed terminal or a kill acts as Ctrl-C does."""
    return _handling(signal.default_int_handler, *(n for n in _ENDINGS if signal.getsignal(n) == signal.SIG_DFL))


def ignoring_interrupts() -> contextlib.AbstractContextManager[None]:
    return _handling(signal.SIG_IGN, signal.SIGINT, *_ENDINGS)


@contextlib.contextmanager
def _handling(handler: Any, *numbers: int) -> Iterator[None]:
    with contextlib.ExitStack() as restore:
        if threading.current_thread() is threading.main_thread():
            for number in numbers:
                restore.callback(signal.signal, number, signal.signal(number, handler))
        yield
