"""Devices that work while the tester listens: the position feed and the homer meter."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..findings import Finding
from ..message.position import Position
from .devices import HomerMeter, PositionFeed, Window
from .operator import Operator, Prompt

_FEED_INTERVAL_S = 1.0
_METER_LINGER_S = 0.5  # A simulated or Bench Link self-test is over before the first sweep.


def pause(seconds: float, operator: Operator) -> None:
    """A wait that can be cancelled."""
    window = Window(seconds, operator)
    while window.is_open():
        time.sleep(min(0.05, seconds))


@contextmanager
def feeding(feed: PositionFeed, position: Position, operator: Operator) -> Iterator[None]:
    def keep_sending(window: Window) -> None:
        due = time.monotonic() + _FEED_INTERVAL_S
        while window.is_open():
            if time.monotonic() >= due:
                feed.send_position(*position)
                due = time.monotonic() + _FEED_INTERVAL_S
            time.sleep(0.02)

    operator.tell(Prompt("feeding", Finding("prompt.feeding", position=position)))
    feed.send_position(*position)
    with _in_background(keep_sending):
        pause(feed.lead_s, operator)
        yield


@contextmanager
def metering(meter: HomerMeter, operator: Operator) -> Iterator[None]:
    meter.prepare(operator)
    with _in_background(lambda window: meter.observe(meter.watch(window)), _METER_LINGER_S):
        yield


@contextmanager
def _in_background(work: Callable[[Window], None], linger_s: float = 0) -> Iterator[None]:
    """The work's fault is raised when the block ends."""
    window, faults = Window(math.inf, Operator()), []

    def run() -> None:
        try:
            work(window)
        except Exception as error:
            faults.append(error)

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    try:
        yield
    finally:
        window.close_in(linger_s)
        thread.join()
    if faults:
        raise faults[0]
