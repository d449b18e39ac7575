"""Finds the page that is already running for this data folder.

A lock, which the system drops when its process dies, says whether there is one. A private file says where.
"""

import contextlib
import http.client
import re
import time
from collections.abc import Iterator
from typing import NamedTuple

from ..files.home import home, made_private
from ..files.writing import write_whole

PATIENCE_S = 20.0  # For a page that is still starting.
_FILE = "bench.address"


class Address(NamedTuple):
    """`answer` is never sent to the port, so another program there cannot pass for the page."""

    port: int
    token: str
    answer: str

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self.port}/?token={self.token}"


@contextlib.contextmanager
def claim() -> Iterator[tuple[bool, Address | None]]:
    """Whether this start is the first; if not, the running page, where it answers."""
    from filelock import FileLock, Timeout

    lock, running, deadline = FileLock(home() / "bench.lock", mode=0o600), None, time.monotonic() + PATIENCE_S
    with contextlib.suppress(OSError, NotImplementedError):  # The page also serves a folder that is read-only.
        made_private(home())
        while not (lock.is_locked or running) and time.monotonic() < deadline:
            try:
                lock.acquire(timeout=0.2)
                (home() / _FILE).unlink(missing_ok=True)
            except Timeout:
                running = _answering()
    try:
        yield lock.is_locked, running
    finally:
        lock.release()


@contextlib.contextmanager
def announced(address: Address, first: bool) -> Iterator[None]:
    if first:
        with contextlib.suppress(OSError):
            write_whole(home() / _FILE, " ".join(map(str, address)).encode(), overwrite=True, mode=0o600)
    try:
        yield
    finally:
        if first:
            with contextlib.suppress(OSError):
                (home() / _FILE).unlink()


def _answering() -> Address | None:
    with contextlib.suppress(OSError, OverflowError, ValueError, http.client.HTTPException):
        with (home() / _FILE).open(encoding="ascii") as file:
            found = re.fullmatch(r"(\d{1,5}) ([\w-]{32}) ([\w-]{32})", file.read(100))
        if found:
            address = Address(int(found[1]), found[2], found[3])
            with contextlib.closing(http.client.HTTPConnection("127.0.0.1", address.port, timeout=3)) as page:
                page.request("GET", f"/{address.token}/api/alive")
                if page.getresponse().read(100) == address.answer.encode():
                    return address
    return None
