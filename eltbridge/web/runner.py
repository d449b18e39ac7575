"""Runs one job at a time on a thread. The page is its technician, and all that it shows is held here."""

import contextlib
import secrets
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from ..bench.operator import Operator, Prompt, Signal
from ..bench.record import Record
from ..findings import Finding
from ..message.errors import EltbridgeError, InputError
from ..papers.saving import EvidenceError
from .views import View, prompt_view, prose, signal_view

_ANSWER_TYPES = {"wait": (bool,), "confirm": (bool,), "attest": (bool, type(None)), "ask": (str,)}
# A cancel never comes between a write and its read-back.
_STEPS_OF_A_WRITE = ("readback",)
MOST_FRAMES = 400  # More than the page's waterfalls hold.


class BusyError(EltbridgeError):
    pass


class PageOperator(Operator):
    def __init__(self, plan: dict[str, Any]) -> None:
        self.id, self.plan = secrets.token_hex(8), plan
        self.record: Record | None = None
        self.error: str | None = None
        self.photos: list[Path] = []
        self.ended = False
        self._changed = threading.Condition()
        self._steps: list[str] = []
        self._told: list[Prompt] = []
        self._alarms: list[Prompt] = []
        self._question: dict[str, Any] | None = None
        self._answer: Any = None
        self._fraction: float | None = None
        self._frames: deque[View] = deque(maxlen=MOST_FRAMES)
        self._frame_count = 0
        self._cancelled = False

    def state(self) -> dict[str, Any]:
        with self._changed:
            return {
                "id": self.id,
                "plan": self.plan,
                "steps": [*self._steps],
                "told": [prompt_view(prompt) for prompt in self._told],
                "alarm": prompt_view(self._alarms[0]) if self._alarms else None,
                "question": self._question,
                "progress": self._fraction,
                "frames": self._frame_count,
                "photos": [photo.name for photo in self.photos],
                "cancelled": self._cancelled,
                "ended": self.ended,
                "error": self.error,
                "record_id": self.record and self.record.id,
            }

    def answer(self, question_id: object, value: object) -> None:
        """By the question's id, so that a double click cannot answer the next one."""
        with self._changed:
            if not self._question or self._question["id"] != question_id:
                raise BusyError(Finding("page.answered"))
            if not isinstance(value, _ANSWER_TYPES[self._question["kind"]]):
                raise InputError(Finding("page.no_answer"))
            self._question, self._answer = None, value
            self._changed.notify_all()

    def cancel(self) -> None:
        with self._changed:
            self._cancelled, self._question = True, None
            self._changed.notify_all()

    def acknowledge_alarm(self) -> None:
        with self._changed:
            del self._alarms[:1]

    def step(self, name: str) -> None:
        if name not in _STEPS_OF_A_WRITE:
            self.checkpoint()
        self._steps.append(name)

    def tell(self, prompt: Prompt) -> None:
        self._told.append(prompt)

    def alarm(self, prompt: Prompt) -> None:
        self._alarms.append(prompt)

    def wait(self, prompt: Prompt) -> None:
        self._put("wait", prompt)

    def confirm_write(self, prompt: Prompt) -> bool:
        return bool(self._put("confirm", prompt))

    def attest(self, prompt: Prompt) -> bool | None:
        answer: bool | None = self._put("attest", prompt)
        return answer

    def ask(self, prompt: Prompt) -> str | None:
        return self._put("ask", prompt).strip() or None

    def progress(self, fraction: float) -> None:
        self._fraction = round(fraction, 2)

    def listening(self, seconds_left: float, signal: Signal) -> None:
        with self._changed:
            self._frame_count += 1
            self._frames.append({"number": self._frame_count, **signal_view(seconds_left, signal)})

    def frames_after(self, number: int) -> list[View]:
        with self._changed:
            return [frame for frame in self._frames if frame["number"] > number]

    def checkpoint(self) -> None:
        if self._cancelled:
            raise KeyboardInterrupt

    def photos_taken(self) -> Sequence[Path]:
        return self.photos

    def _put(self, kind: str, prompt: Prompt) -> Any:
        with self._changed:
            self.checkpoint()
            self._question = {"id": secrets.token_hex(8), "kind": kind, **prompt_view(prompt)}
            self._changed.wait_for(lambda: self._question is None)
            self.checkpoint()
            return self._answer


class Runner:
    def __init__(self) -> None:
        self.current: PageOperator | None = None
        self._thread: threading.Thread | None = None
        self._lock = threading.Lock()

    def start(self, plan: dict[str, Any], job: Callable[[Operator], Record]) -> PageOperator:
        with self.idle():
            self.current = operator = PageOperator(plan)
            self._thread = threading.Thread(target=_work, args=(operator, job), daemon=True)
            self._thread.start()
            return operator

    def named(self, run_id: str) -> PageOperator:
        if not self.current or self.current.id != run_id:
            raise BusyError(Finding("page.job_ended"))
        return self.current

    def dismiss(self, run_id: str) -> None:
        with self.idle():
            self.named(run_id)
            self.current = None

    def stop(self) -> None:
        """Cancel any job, and wait until its Record is saved."""
        with self._lock:  # A check of the bench ends first, and lets its devices go.
            pass
        if self.current and self._thread:
            self.current.cancel()
            while self._thread.is_alive():
                with contextlib.suppress(KeyboardInterrupt):
                    self._thread.join(0.2)

    @contextlib.contextmanager
    def idle(self) -> Iterator[None]:
        """No job is running, and none starts meanwhile."""
        with self._lock:
            if self.current and not self.current.ended:
                raise BusyError(Finding("page.busy", "finish_job"))
            yield


def _work(operator: PageOperator, job: Callable[[Operator], Record]) -> None:
    try:
        operator.record = job(operator)
    except EltbridgeError as error:
        operator.record, operator.error = error.record if isinstance(error, EvidenceError) else None, prose(error)
    except Exception as error:  # The page must never be left waiting.
        operator.error = Finding("fault.unexpected", "report_fault", error=repr(error))
    finally:
        operator.ended = True
