"""What the procedure says to the operator."""

from collections.abc import Iterable
from datetime import UTC, datetime

from ..message.decoder import decode
from ..message.hextext import grouped
from ..message.message import Message
from ..rules.authority import Authority
from ..rules.evaluate import everywhere
from .checks import alert_advice, no_distress
from .devices import Device
from .grading import Graded
from .operator import Prompt
from .record import Record

TEST_WINDOW_MINUTES = 5


def confirm_write(previous_id: str | None, assigned: Message) -> Prompt:
    if previous_id is None:
        old = "unknown: this programmer cannot read the beacon"
    else:
        old = _identity(decode(previous_id)) if previous_id else "none: the beacon is blank"
    return Prompt(
        "confirm_write", "Write the new identity to the beacon?", (("Old", old), ("New", _identity(assigned)))
    )


def unfinished_run(record: Record) -> Prompt:
    kind = "An earlier simulated run" if record.simulated else "An earlier run"
    rows = {"Record": record.id, "Old": record.previous_id, "New": record.expected_id, "Beacon": record.beacon_state}
    text = f"{kind} never finished: the program was killed, or the power failed. Its record was kept."
    return Prompt("unfinished", text, tuple((label, value) for label, value in rows.items() if value))


def _identity(message: Message) -> str:
    return f"{grouped(message.hex_id)}  {message.summary}"


def test_transmission_rule(authority: Authority | None, now: datetime) -> Prompt:
    now = now.astimezone(UTC)
    inside = now.minute < TEST_WINDOW_MINUTES
    clock = f"{now:%H:%M} UTC is {'' if inside else 'NOT '}in the first five minutes of the hour"
    if not inside:
        clock += f"; they begin in {60 - now.minute} min"
    rule = (authority and authority.test_transmissions) or everywhere().test_transmissions
    return Prompt("test_rule", rule, (("Clock", clock),))


def self_test(attempt: int, seconds: float, automatic: bool) -> Prompt:
    again = "No clean burst yet; a cold beacon may need a second try. " if attempt else ""
    if automatic:
        return Prompt("self_test_automatic", f"{again}Starting the self-test and listening.")
    return Prompt(
        "self_test",
        f"{again}Listening for {seconds:g} s. Run the ELT's self-test now, as its manual describes. "
        "Some models send the burst as they are switched off. Never leave it ON beyond 40 s.",
    )


def live_burst(heard: Graded, own_ids: Iterable[str | None], tester: Device) -> Prompt:
    rows = (("ID", grouped(heard.message.hex_id)),)
    if not heard.distress:
        return Prompt("no_distress", no_distress(heard), rows)
    if tester.simulated:  # The tester alone: beside a simulated programmer, a real one hears real alerts.
        source = " This one is simulated: nothing was transmitted."
    elif tester.origin != "measured":
        source = f" This one was {tester.origin}: the alert went out when it was first heard."
    else:
        source = ""
    text = f"LIVE DISTRESS BURST: this is a real alert, not a self-test. {alert_advice(heard, own_ids)}{source}"
    return Prompt("live_burst", text, rows)
