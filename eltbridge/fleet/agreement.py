"""Whether a code belongs to the aircraft that it is listed under."""

from ..findings import Finding
from ..message.address import address_slip
from ..message.hextext import comparable
from ..message.message import Message

_CODES = {"registration": "list.other_mark", "aircraft_address": "list.other_address", "operator": "list.other_owner"}


def disagreements(code: Message, mark: str, address: str | None, designator: str = "") -> list[str]:
    found: list[str] = []
    for key, listed in (("registration", mark), ("aircraft_address", address), ("operator", designator)):
        held = code.values.get(key)
        if held and listed and comparable(held) != comparable(listed):
            slip = address_slip(int(listed, 16), int(held, 16)) if key == "aircraft_address" else ""
            said = {"hex_id": code.hex_id, "held": held, "listed": listed, "slip": slip}
            found.append(Finding("list.address_slip" if slip else _CODES[key], **said))
    return found
