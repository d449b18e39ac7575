"""For any maker's own software: we show the values, the operator enters them, and the burst decides."""

from collections.abc import Sequence

from eltbridge.bench.devices import Burst, DriverInfo, Programmer
from eltbridge.bench.operator import Operator, Prompt
from eltbridge.message.decoder import decode
from eltbridge.message.encoder import burst_for_id
from eltbridge.rules.check import Check, Status

_INSTRUCTION = "Code the ELT with its maker's software, using these values."
_SYNC_WARNING = " Leave the frame sync at normal: an ELT coded with the test sync is ignored in an emergency."


class Guided(Programmer):
    info = DriverInfo(
        summary="Written by the operator with the maker's own software, from values that eltbridge showed",
        wire_source="none: the operator uses the maker's software",
        example="guided",
    )
    origin = "typed"
    _shown: Sequence[str] = ()

    def read_id(self) -> None:
        return None

    def write_id(self, hex_id: str, operator: Operator) -> None:
        messages = whole_messages(hex_id)
        self._shown = list(messages.values())
        operator.wait(
            Prompt(
                "guided",
                _INSTRUCTION + (_SYNC_WARNING if messages else ""),
                (*coding_values(hex_id), *messages.items()),
            )
        )

    def own_checks(self, heard: Sequence[Burst]) -> list[Check]:
        # A tester that measured the burst gives its time; a typed one has none.
        if any(burst.hex in self._shown and burst.time_s is None for burst in heard):
            detail = (
                "The burst entered is letter for letter the message shown for programming. Was it copied from there?"
            )
            return [Check("typed_copy", Status.WARN, detail, "valid only if the burst was read from the tester")]
        return []

    def explain(self, expected_id: str, heard_id: str) -> str:
        return "Check that value in the maker's software and write again."


def coding_values(hex_id: str) -> list[tuple[str, str]]:
    """Each value in the forms that makers' programs ask for."""
    message = decode(hex_id)
    rows = [("Protocol", message.values["protocol_name"])]
    for field in message.fields:
        raw = field.raw(message.frame)
        if field.key == "aircraft_address":
            rows += [
                ("Address, hex", f"{raw:06X}"),
                ("Address, octal", f"{raw:08o}"),
                ("Address, binary", f"{raw:024b}"),
            ]
        elif field.key == "elt_number":
            rows.append(("ELT number", f"{raw} (some makers count the first ELT as 1)"))
        elif field.key:
            rows.append((field.label[0].upper() + field.label[1:], field.show(raw)))
    if "homer" not in message.values and message.protocol != "elt_dt" and len(hex_id) == 15:
        rows.append(("Homer", "121.5 MHz, if fitted"))
    return [*rows, (f"{len(hex_id)}-hex ID", hex_id), *([("Checksum", message.checksum)] if message.checksum else [])]


def whole_messages(hex_id: str) -> dict[str, str]:
    """With normal frame sync and no position. Which of them applies depends on the ELT."""
    if decode(hex_id).generation == 2:  # Only its identity is ever programmed.
        return {}
    plain = burst_for_id(hex_id, live=True)
    long = burst_for_id(hex_id, long=True, live=True, navigation="external")
    internal = burst_for_id(hex_id, long=True, live=True, navigation="internal")
    messages = {"Whole message, short": plain} if len(plain) == 28 else {}
    if long == internal:
        messages["Whole message"] = long
    else:
        messages |= {"Whole message, external position": long, "Whole message, built-in GPS": internal}
    return messages | {"32-digit form, external position": long[4:]}
