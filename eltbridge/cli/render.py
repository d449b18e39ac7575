"""A message as text."""

from ..message.decoder import decode
from ..message.hextext import grouped
from ..message.message import Message
from .output import show

_SYNC_WORDS = {"self_test": "self-test", "normal": "LIVE DISTRESS (normal frame sync)", "invalid": "invalid"}


def show_line(label: str, value: object) -> None:
    show(f"{label:12}{value}")


def with_checksum(message: Message) -> str:
    return grouped(message.hex_id) + (f"  checksum {message.checksum}" if message.checksum else "")


def show_message(message: Message, table: bool = True) -> None:
    values = message.values
    if message.id_damaged:
        show(
            f"{message.codes[0].name} ERROR: the message is damaged, so none of its fields can be trusted.",
            bold=True,
        )
    else:
        show_line("ID", with_checksum(message))
        show_line("Meaning", message.summary)
        show_line("Protocol", values["protocol_name"])
    if message.codes:
        show_line("Message", grouped(message.hex))
    if message.frame_sync:
        harmless = message.frame_sync == "normal" and not message.starts_a_rescue
        show_line("Frame sync", "normal; this protocol is no distress" if harmless else _SYNC_WORDS[message.frame_sync])
    if message.position:
        show_line("Position", f"{message.position}{' (coarse only)' if 'coarse_lat' in values else ''}")
    for result in message.bch_results():
        wrong = f"WRONG: received {result.received}, computed {result.computed}"
        show_line(result.name, "right" if result.received == result.computed else wrong)
    if values.get("stops_at_112"):
        show_line("BCH-2", "absent: the message stops at bit 112")
    if repair := values.get("corrected"):
        flipped = ", ".join(map(str, repair["flipped_bits"]))
        show_line("Repair", f"flipping bit {flipped} would give {repair['hex']}; a repair proves nothing")
        show_line("", f"ID {grouped(repair['hex_id'])}, {decode(repair['hex']).summary}")
    if "note" in values:
        show_line("Note", values["note"])
    if table and not message.id_damaged:
        rows = message.rows()
        label_width, bits_width = (max(len(text) for text in column) for column in list(zip(*rows, strict=True))[2:4])
        for row in rows:
            show(f"  {row.span:>7}  {row.label:{label_width}}  {row.bits:{bits_width}}  {row.meaning}")
