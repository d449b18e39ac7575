"""Whether a code belongs to the aircraft that it is listed under."""

from ..message.address import address_slip
from ..message.hextext import comparable
from ..message.message import Message


def disagreements(code: Message, mark: str, address: str | None, designator: str = "") -> list[str]:
    found = []
    for key, what, listed in (
        ("registration", "mark", mark),
        ("aircraft_address", "address", address),
        ("operator", "operator", designator),
    ):
        held = code.values.get(key)
        if held and listed and comparable(held) != comparable(listed):
            slip = address_slip(int(listed, 16), int(held, 16)) if what == "address" else ""
            found.append(f"The code {code.hex_id} holds the {what} {held}, not {listed}{slip and f': {slip}'}.")
    return found
