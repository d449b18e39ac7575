"""The job, in order: rules, write, read back, burst, checks. It has no branch for any device."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from dataclasses import replace

from ..message.errors import EltbridgeError, InputError
from ..rules.authority import Authority
from ..rules.check import Status
from . import prompts
from .alongside import feeding, metering
from .devices import Burst, Programmer, Window
from .errors import DeviceError
from .grading import Graded, grade
from .observations import Observations, Write, now
from .operator import Operator, Prompt
from .record import SIMULATION_MARK, Record, Stop
from .registry import Bench

LINGER_S = 3.0
MAX_BURSTS = 10_000


def run(seen: Observations, operator: Operator, timeout: float) -> Record:
    """Do the job. However it ends, the Record says what was seen and what state the beacon is in.

    InputError is raised only until the devices are open, when there is nothing yet to record.
    """
    if seen.bench.programmer:
        seen.bench.programmer.check_can_write(seen.assigned.hex_id)
    if seen.bench.position_feed and not seen.details.position:
        raise InputError("A position feed needs the position to send. Add --position LAT,LON.")
    opened = False
    try:
        operator.step("connect")
        seen.bench.open()
        seen.bench.tester.examine(operator)
        opened = True
        seen.journal()
        if seen.bench.simulated:
            operator.tell(Prompt("simulated", SIMULATION_MARK))
        seen.stop = _steps(seen, operator, timeout)
    except KeyboardInterrupt:
        seen.stop = Stop("interrupted", "The operator stopped the run before it had finished.")
    except InputError as error:
        if not opened:
            raise
        seen.stop = Stop("input", str(error))
    except DeviceError as error:
        seen.stop = Stop("device", str(error))
    except EltbridgeError as error:
        seen.stop = Stop("storage", str(error))
    except Exception as error:  # A faulty driver must not cost the record of a write.
        seen.stop = Stop("device", f"Unexpected fault: {error!r}. Run the job again, and report it if it recurs.")
    finally:
        seen.bench.close()
        if seen.bench.homer_meter and seen.stop:
            seen.homer = None, "The run ended before the homer was judged."
    return seen.record()


def _steps(seen: Observations, operator: Operator, timeout: float) -> Stop | None:
    operator.step("rules")
    if programmer := seen.bench.programmer:
        if any(check.status is Status.FAIL for check in seen.rule_checks()):
            return Stop("rules", "The code breaks a rule, so it was not written.")
        if not _write(seen, programmer, operator):
            return Stop("declined", "The operator declined the write.")
    operator.step("listen")
    _listen(seen, operator, timeout)
    operator.step("checks")
    return None


def _write(seen: Observations, programmer: Programmer, operator: Operator) -> bool:
    operator.step("read")
    seen.previous_id = programmer.read_id()
    if seen.previous_id is None:
        operator.step("cannot_read")
    if not operator.confirm_write(prompts.confirm_write(seen.previous_id, seen.assigned)):
        return False
    operator.step("write")
    replace(seen, write=Write.BEGUN).journal()  # If the old ID cannot be stored, the write never begins.
    seen.write = Write.BEGUN
    programmer.write_id(seen.assigned.hex_id, operator)
    seen.write = Write.DONE
    operator.step("readback")
    seen.readback_id = programmer.read_id()
    seen.journal()
    return True


def _listen(seen: Observations, operator: Operator, timeout: float) -> None:
    bench = seen.bench
    announce_test(bench, seen.authority, operator)
    if bench.programmer:
        seen.heard_earlier = list(_alarming(bench, map(seen.grade, bench.tester.take_pending()), operator))
    with ExitStack() as alongside:
        if bench.position_feed and seen.details.position:
            alongside.enter_context(feeding(bench.position_feed, seen.details.position, operator))
        if bench.homer_meter:
            alongside.enter_context(metering(bench.homer_meter, operator))
        for attempt in range(bench.tester.tries if bench.tester.live else 1):
            _one_try(seen, begin_test(bench, operator, timeout, attempt))
            # Each self-test drains the battery, so there is no further try once the answer is known.
            if any(_settles(heard, seen.assigned.hex_id) for heard in seen.heard):
                break
    if bench.homer_meter:
        seen.homer = bench.homer_meter.finding(operator)


def _one_try(seen: Observations, window: Window) -> None:
    for heard in hear(seen.bench, window, seen.grade):
        if heard.clean and not any(earlier.clean for earlier in seen.heard):
            window.close_in(LINGER_S)
        seen.heard.append(heard)
        if len(seen.heard) >= MAX_BURSTS:
            raise InputError(f"One run takes fewer than {MAX_BURSTS} bursts. Give only those of this test.")


def _settles(heard: Graded, expected_id: str) -> bool:
    wrong = heard.names_a_beacon and heard.message.hex_id != expected_id
    return wrong or heard.clean or heard.bare or heard.mode == "normal"


def announce_test(bench: Bench, authority: Authority | None, operator: Operator) -> None:
    """Show the rule for test transmissions, and let the operator choose the moment of a real one."""
    if bench.tester.supplied_beforehand:
        return
    operator.tell(prompts.test_transmission_rule(authority, now()))
    if bench.self_test_trigger and not bench.simulated and bench.self_test_trigger.origin == "measured":
        operator.wait(Prompt("ready", "The self-test starts when you go on."))


def begin_test(bench: Bench, operator: Operator, timeout: float, attempt: int = 0) -> Window:
    """The tester is already open and listening by the time the self-test is asked for."""
    if bench.tester.supplied_beforehand:
        return Window(timeout, operator)
    operator.step("self_test")
    bench.tester.get_ready()
    trigger = bench.self_test_trigger
    if bench.tester.live:
        operator.tell(prompts.self_test(attempt, timeout, automatic=trigger is not None))
    if trigger:
        trigger.self_test()
    return Window(timeout, operator)


def hear(bench: Bench, window: Window, grader: Callable[[Burst], Graded] = grade) -> Iterator[Graded]:
    return _alarming(bench, map(grader, bench.tester.bursts(bench.tester.watch(window))), window.operator)


def _alarming(bench: Bench, bursts: Iterable[Graded], operator: Operator) -> Iterator[Graded]:
    """Pass the bursts on, and raise the alarm at each beacon's first live one."""
    alarmed = set()
    for heard in bursts:
        if heard.mode == "normal" and heard.message.hex_id not in alarmed:
            alarmed.add(heard.message.hex_id)
            operator.alarm(prompts.live_burst(heard.message, bench.tester))
        yield heard
