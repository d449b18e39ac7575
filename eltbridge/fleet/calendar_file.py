"""Due dates as an iCalendar file."""

from collections.abc import Iterable
from datetime import UTC, datetime, timedelta

from icalendar import Alarm, Calendar, Event

from ..message.hextext import comparable
from .due import Duty

_TITLES = {"registration": "renew the ELT's registration", "proof": "proof of ELT coding", "battery": "ELT battery"}
_REMINDER = timedelta(days=30)


def calendar_of(duties: Iterable[Duty]) -> bytes:
    calendar = Calendar(prodid="-//eltbridge//due dates//EN", version="2.0")
    for duty in duties:
        if duty.due:
            title = f"{duty.registration or duty.hex_id}: {_TITLES[duty.what]}"
            # The same uid each time, so that importing again moves an event instead of doubling it.
            uid = f"{duty.what}-{duty.hex_id}-{comparable(duty.registration)}@eltbridge"
            event, alarm = Event(), Alarm()
            about = {"uid": uid, "summary": title, "description": f"{duty.hex_id or 'No ID'}: {duty.basis}"}
            for key, value in {**about, "dtstamp": datetime.now(UTC), "dtstart": duty.due}.items():
                event.add(key, value)
            for key, value in {"action": "DISPLAY", "description": title, "trigger": -_REMINDER}.items():
                alarm.add(key, value)
            event.add_component(alarm)
            calendar.add_component(event)
    return bytes(calendar.to_ical())
