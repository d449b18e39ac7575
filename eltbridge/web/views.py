"""Messages and Records, laid out for the page. Nothing is judged here."""

from collections.abc import Iterable
from typing import Any

from ..bench.grading import grade
from ..bench.history import REGISTER_AGAIN
from ..bench.record import Record
from ..message.decoder import decode
from ..message.message import Message, Row
from ..papers.words import PLOTS, VERDICT_MEANINGS, check_title
from ..rules.check import Check

View = dict[str, Any]


def identity_view(message: Message) -> View:
    keys = ("hex_id", "checksum", "protocol_name", "country", "country_name", "beacon", "note")
    return {key: message.values.get(key) for key in keys} | {"identity": message.identity}


def checks_view(checks: Iterable[Check]) -> list[View]:
    return [vars(check) | {"title": check_title(check.id)} for check in checks]


def message_view(message: Message, expected: Message | None = None) -> View:
    """Each field's `expected` holds the bits that it should have, where they differ."""
    if expected and expected.generation != message.generation:
        expected = None  # Their bit numbers mean different things.
    should_be = _bits_by_number(expected.rows()) if expected else {}
    # The bare ID's bits, not the burst's, so that a position is never marked as a difference.
    held = _bits_by_number(decode(message.hex_id).rows())
    meanings = {row[:3]: row.meaning for row in expected.rows()} if expected else {}
    computed = {result.name: result.computed for result in message.bch_results()}
    fields = []
    for row in (*message.sync_rows(), *message.rows()):
        numbered = enumerate(row.bits, row.first)
        right = "".join(
            should_be[n] if n in held and should_be.get(n, held[n]) != held[n] else bit for n, bit in numbered
        )
        right = computed.get(row.label, right)
        differences = {"expected": right, "expected_meaning": meanings.get(row[:3])} if right != row.bits else {}
        fields.append({"span": row.span, "label": row.label, "bits": row.bits, "meaning": row.meaning, **differences})
    return {
        "hex": message.hex,
        "identity": None if message.id_damaged else identity_view(message),
        "frame_sync": message.frame_sync,
        "position": message.position and str(message.position),
        "repair": message.values.get("corrected", {}).get("hex_id") if message.id_damaged else None,
        "fields": fields,
    }


def _bits_by_number(rows: Iterable[Row]) -> dict[int, str]:
    return {number: bit for row in rows for number, bit in enumerate(row.bits, row.first)}


def record_view(record: Record) -> View:
    expected, burst = (
        decode(record.expected_id),
        None if record.shown_burst is None else record.bursts[record.shown_burst],
    )
    shown = burst and grade(burst, record.details.short_self_test).trusted
    plots = [
        {"title": title, "ticks": ticks, "step": step, **burst.plots[name]}
        for name, (title, ticks, step) in PLOTS.items()
        if burst and name in burst.plots
    ]
    return {
        **{key: value for key, value in record.to_dict().items() if key != "bursts"},
        "meaning": VERDICT_MEANINGS[record.verdict],
        "live_burst": record.live_burst,
        "reminders": [REGISTER_AGAIN] if record.replaced_serial else [],
        "assigned": identity_view(expected),
        "received": record.received_id and identity_view(decode(record.received_id)),
        "message": shown and message_view(shown, expected),
        "checks": checks_view(record.checks),
        "plots": plots,
    }
