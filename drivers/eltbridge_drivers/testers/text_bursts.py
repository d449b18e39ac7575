"""Bursts from the text that another tester shows or exports."""

import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, pairwise
from typing import NamedTuple

from eltbridge.bench.devices import Burst, Form
from eltbridge.files.hexlines import Span
from eltbridge.files.reports.documents import entries_of, naming
from eltbridge.files.reports.entries import Entry
from eltbridge.files.reports.labels import Labels, Sense, plain_label
from eltbridge.files.reports.pdf import OWN_OUTPUT
from eltbridge.files.reports.rule import Ruling, Standing, denies_reception, judge, with_label_below
from eltbridge.files.reports.splits import whole_entries
from eltbridge.files.reports.statements import Statements
from eltbridge.findings import Finding
from eltbridge.message.decoder import Found
from eltbridge.message.errors import InputError
from eltbridge.message.message import Message
from eltbridge_protocols.mt_rx import Report

from .text_formats import find_codes, losses_among, own_line, report_of, without_chatter

MAX_CODES, MAX_SECONDS = 50_000, 60
_MOST_NAMED = 5
_BITS_107_TO_112 = 0b111111 << (144 - 112)
_TAKEN = (Standing.RECEIVED, Standing.REPAIRED)


class Reading(NamedTuple):
    """`advice` says why there is no burst, where the text has codes or says that none came."""

    bursts: list[Burst]
    losses: list[str]
    advice: str


class UnknownLabelError(InputError):
    def __init__(self, place: str, value: str, label: str) -> None:
        self.value, self.label = value, label.strip(" \t:=\"'*#.{}[]()<>-")
        values = {"place": place, "value": value, "label": self.label, "option": plain_label(label)}
        super().__init__(Finding("tester_text.unknown_label", "state_label", **values))


class _Code(NamedTuple):
    entry: Entry
    found: Found
    report: Report | None
    ruling: Ruling
    unit: str

    @property
    def place(self) -> Finding:
        return Finding("tester_text.place", unit=self.unit, number=self.entry.line)


def form_of(digits: str) -> Form:
    """Artex's programming software shows bits 17 to 144 of what it is going to write."""
    return "setting" if len(digits) == 32 and digits.startswith(("2F", "D0")) else "received"


def read_bursts(lines: list[str], source: str, labels: Labels) -> Reading:
    """One malformed or doubtful code refuses the whole text: it may be the burst that was wrong."""
    if number := own_line(lines):
        raise InputError(Finding("tester_text.own_output", source=source, line=number, why=OWN_OUTPUT))
    with naming(source):
        codes, said, denied = _gather(lines, labels)
    taken = [(code, message) for code in codes if code.ruling.standing in _TAKEN and (message := code.found.message)]
    heard_ids = {message.hex_id for _, message in taken if message.codes}
    for code in codes:
        _refuse_doubt(code, Finding("tester_text.in_source", source=source, place=code.place), heard_ids)
    losses = list(losses_among((code.place, code.report) for code in codes if code.report))
    left_out = _left_out(codes)
    bursts = list(_without_echoes(list(_described(taken, said, labels))))
    if not bursts:
        advice = Finding("tester_text.nothing", left_out=left_out) if codes or denied else ""
        return Reading([], losses[:_MOST_NAMED], advice)
    bursts[0] = replace(bursts[0], notes=[*bursts[0].notes, *filter(None, [left_out])])
    more = [Finding("tester_text.more_lost", more=len(losses) - _MOST_NAMED)] * (len(losses) > _MOST_NAMED)
    return Reading(bursts, losses[:_MOST_NAMED] + more, "")


def _gather(lines: list[str], labels: Labels) -> tuple[list[_Code], Statements, bool]:
    deadline = time.monotonic() + MAX_SECONDS

    def find(text: str) -> list[Span]:
        if time.monotonic() > deadline:
            raise InputError(Finding("tester_text.too_slow", "only_this_report", max_seconds=MAX_SECONDS))
        return find_codes(text)

    entries, unit = entries_of([without_chatter(line) for line in lines], labels, find)
    said, denied, kept = Statements(labels), False, []
    for entry, following in pairwise(chain(whole_entries(entries), [Entry(0, "", "")])):
        said.note(entry)
        if entry.found:
            kept.append((with_label_below(entry, following), entry.found, report_of(entry.found)))
        denied = denied or denies_reception(entry, following, labels)
        if len(kept) > MAX_CODES:
            raise InputError(Finding("tester_text.too_many", "only_these_codes", max_codes=MAX_CODES))
    codes = [_Code(entry, found, own, judge(entry, labels, bool(own), denied), unit) for entry, found, own in kept]
    return codes, said, denied


def _refuse_doubt(code: _Code, place: str, heard_ids: set[str]) -> None:
    (standing, label), message = code.ruling, code.found.message
    if standing is Standing.LEFT_OUT or (code.report and not code.report.intact):
        return
    if not message:
        remedy, option = "ignore_label" if standing is Standing.ASK else "", plain_label(label)
        raise InputError(Finding("tester_text.bad_code", remedy, place=place, error=code.found.error, option=option))
    if standing in _TAKEN or (not message.codes and message.hex_id in heard_ids):  # An ID again changes nothing.
        return
    if standing is Standing.ASK:
        raise UnknownLabelError(place, message.hex, label)
    raise InputError(
        Finding("tester_text.perhaps_expected", "mark_received", place=place, hex=message.hex, label=label)
    )


def _left_out(codes: list[_Code]) -> str:
    named = [
        Finding("tester_text.under", text=code.found.text, label=code.ruling.label.strip(" :="), place=code.place)
        for code in codes
        if code.ruling.standing is Standing.LEFT_OUT
    ]
    code = "tester_text.left_out_more" if (more := len(named[_MOST_NAMED:])) else "tester_text.left_out"
    return Finding(code, codes=named[:_MOST_NAMED], more=more) if named else ""


def _described(
    taken: list[tuple[_Code, Message]], said: Statements, labels: Labels
) -> Iterator[tuple[Burst, Message, bool]]:
    """Each burst with what the text says of it, and whether it is in a receiver's own format."""
    lines = [code.entry.line for code, _ in taken]
    whole = [code.entry.line for code, message in taken if message.codes]
    repaired = {line for line, is_so in zip(whole, said.repairs(whole), strict=True) if is_so}
    for (code, message), mode, (dated, doubt) in zip(taken, said.modes(lines), said.dates(lines), strict=True):
        form, (standing, label) = form_of(message.hex), code.ruling
        raw = message.id_damaged or any("raw" in plain_label(each).split() for each in code.entry.labels[:1])
        if standing is Standing.REPAIRED or (code.entry.line in repaired and not raw):
            form = "repaired"
        elif code.report and message.codes:
            form = "perhaps_repaired"
        if code.report and code.report.alert is not None:
            mode = "normal" if code.report.alert else "self_test"
        vouched = label if standing is Standing.RECEIVED else ""
        for heading in (code.entry.heading, code.entry.section):
            if labels.sense(heading) is Sense.VOUCHED:
                vouched = vouched or heading
        notes = [doubt, vouched and Finding("tester_text.vouched", label=vouched.strip(" :="))]
        shown = code.entry.source
        burst = Burst(message.hex, mode=mode, form=form, source_line=shown, dated=dated, notes=[*filter(None, notes)])
        yield burst, message, bool(code.report)


def _changes_unprotected_bits(repair: Message, raw: Message) -> bool:
    """No BCH field would show damage to bits 107 to 112 of a message that ends there."""
    ends_there = raw.values.get("format") == "short" or raw.values.get("stops_at_112")
    same_beacon = repair.codes and repair.hex_id == raw.hex_id and not raw.id_damaged
    return bool(ends_there and same_beacon and (repair.frame ^ raw.frame) & _BITS_107_TO_112)


def _without_echoes(described: list[tuple[Burst, Message, bool]]) -> Iterator[Burst]:
    """Decoders print the ID of the burst that they have just shown, and its repair beside it."""
    kept: list[Burst] = []
    last_id = ""
    for index, (burst, message, own_format) in enumerate(described):
        beside = described[max(0, index - 1) : index + 2]
        raw = [other for each, other, _ in beside if each.form == "received" and other.codes]
        repairs = {other.values.get("corrected", other.values)["hex_id"] for other in raw}
        echo = message.hex_id in repairs if burst.form == "repaired" else False
        echo = echo or (not message.codes and not own_format and last_id.startswith(message.hex_id))
        mended = (other for each, other, _ in beside if each.form == "repaired")
        if burst.form == "received" and any(_changes_unprotected_bits(other, message) for other in mended):
            burst = replace(burst, form="repaired")
        # Only the echo's own words may tell of an alert.
        if echo and kept and burst.mode and kept[-1].mode != "normal":
            if burst.mode == "normal" and len(kept[-1].hex) in (28, 36) and kept[-1].hex[4:6] != "2F":
                echo = False
            else:
                kept[-1] = replace(kept[-1], mode=burst.mode)
        if not echo:
            kept.append(burst)
            last_id = message.hex_id if message.codes else last_id
    return iter(kept)
