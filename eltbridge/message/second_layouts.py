"""The second-generation message, declared once, with the bit numbers of C/S T.018 section 3."""

import math
import re
from typing import Any

from .bch import SECOND_FRAME_BITS
from .fields import Address, Choice, Country, Designator, Field, Fixed, Hex, Number, Text, flag, term
from .layout import Layout
from .position import Fine


class Reading(Field):
    """A count from 0 whose highest code means "not available"."""

    def __init__(self, key: str, label: str, first: int, last: int, step: int = 1, base: int = 0) -> None:
        super().__init__(key, label, first, last)
        self._step, self._base = step, base

    def decode(self, raw: int) -> int | None:
        return None if raw == self.mask else raw * self._step + self._base

    def encode(self, value: Any) -> int:
        if value is None:
            return self.mask
        return math.floor(min(max((value - self._base) / self._step, 0), self.mask - 1) + 0.5)

    def show(self, raw: int) -> str:
        return term(_NOT_AVAILABLE) if raw == self.mask else super().show(raw)


class Mark(Text):
    pattern = re.compile(r" *[A-Z0-9/-]*")  # Seven spaces mean that there is none.


class CallSign(Text):
    pattern = re.compile(r"[A-Z0-9/-]* *")


def _layout(*fields: Field) -> Layout:
    return Layout(*(field.within(SECOND_FRAME_BITS) for field in fields))


def _spare(first: int, last: int, bit: str = "0") -> Field:
    return Fixed("spare bits", first, bit * (last - first + 1), selects=False)


TRACKING_TYPE = "ELT(DT)"
_BEACON_TYPES = ["ELT", "EPIRB", "PLB", TRACKING_TYPE, None, None, None, "system"]

UNIT = _layout(
    Number("tac", "type approval (TAC)", 1, 16),
    Number("serial", "serial number", 17, 30),
    Country("country", "country", 31, 40, high=999),
)
TEST_FLAG = _layout(flag("test_protocol", "test protocol", 43))
COORDINATES = tuple(f.within(SECOND_FRAME_BITS) for f in (Fine("latitude", 44, 66), Fine("longitude", 67, 90)))
STATE = _layout(
    flag("homing", "homer fitted", 41, default=True),
    flag("return_link", "return link enabled", 42),
    Choice("beacon_type", "beacon type", 138, _BEACON_TYPES, "ELT"),
)


def _vessel(code: str, what: str, *fields: Field) -> Layout:
    return _layout(Fixed("identity", 91, code, what), *fields)


VESSEL_TYPE = Field(None, "identity", 91, 93).within(SECOND_FRAME_BITS)
NO_IDENTITY = _vessel("000", "none", Hex("national_use", "national use", 94, 137, default="0"))
BY_MARK = _vessel("011", "registration", Mark("registration", "registration", 94, 7), _spare(136, 137))
BY_ADDRESS = _vessel("100", "aircraft address", Address(94), Fixed("operator", 118, "0" * 15, "none"), _spare(133, 137))
BY_ADDRESS_AND_OPERATOR = _vessel("100", "aircraft address", Address(94), Designator(118, 5), _spare(133, 137))
BY_OPERATOR = _vessel(
    "101",
    "operator and serial",
    Designator(94, 5),
    Number("operator_serial", "operator's serial number", 109, 120, low=1),
    _spare(121, 137, "1"),
)
# Where two match a message, the earlier one holds.
VESSELS = (
    NO_IDENTITY,
    _vessel(
        "001", "MMSI", Number("mmsi", "MMSI", 94, 123), Number("ais_ending", "AIS identity, last digits", 124, 137)
    ),
    _vessel("010", "call sign", CallSign("call_sign", "call sign", 94, 7), _spare(136, 137)),
    BY_MARK,
    BY_ADDRESS,
    BY_ADDRESS_AND_OPERATOR,
    BY_OPERATOR,
    _vessel("110", "spare", Hex("data", "data", 94, 137)),
    _vessel("111", "system testing", Hex("data", "data", 94, 137)),
)

_NOT_AVAILABLE = "not available"
_DOP_BANDS = [*(f"up to {top}" for top in (1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 30, 50)), "above 50", _NOT_AVAILABLE]
_BATTERY_BANDS = [*(f"up to {top}%" for top in (5, 10, 25, 50, 75, 100)), None, _NOT_AVAILABLE]
_TRIGGERS = [{1: "manual", 4: "G-switch", 8: "avionics"}.get(code) for code in range(16)]
_PROVIDERS = [None, "Galileo", "GLONASS", "BDS", *[None] * 4]
_ALTITUDE = Reading("altitude_m", "altitude, m", 176, 185, step=16, base=-400)


def _gnss(first: int) -> Field:
    return Choice("gnss", "GNSS status", first, ["no fix", "2D", "3D", None], "no fix")


def _rotating(number: int, what: str, *fields: Field) -> Layout:
    return _layout(
        _spare(141, 154, "0" if number == 15 else "1"), Fixed("rotating field", 155, f"{number:04b}", what), *fields
    )


def _question(letter: str, first: int) -> tuple[Field, Field]:
    key = letter.lower()
    return (
        Number(f"question_{key}", f"question {letter}", first, first + 6),
        Number(f"answer_{key}", f"answer {letter}", first + 7, first + 10),
    )


GENERAL, IN_FLIGHT, CANCELLATION = 0, 1, 15
ROTATING_TYPE = Field(None, "rotating field", 155, 158).within(SECOND_FRAME_BITS)
ROTATING = {number: _rotating(number, "spare", Hex("rotating_data", "data", 159, 202)) for number in range(5, 15)} | {
    GENERAL: _rotating(
        GENERAL,
        "general status",
        Number("hours_active", "hours since activation", 159, 164, default=0),
        Reading("position_age_min", "position age, minutes", 165, 175),
        _ALTITUDE,
        Choice("hdop", "horizontal DOP", 186, _DOP_BANDS, _NOT_AVAILABLE),
        Choice("vdop", "vertical DOP", 190, _DOP_BANDS, _NOT_AVAILABLE),
        Choice("activation", "activation", 194, ["manual", "automatic", "external", None], "manual"),
        Choice("battery", "battery left", 196, _BATTERY_BANDS, "up to 100%"),
        _gnss(199),
        _spare(201, 202),
    ),
    IN_FLIGHT: _rotating(
        IN_FLIGHT,
        "in-flight emergency",
        Reading("position_time_s", "time of position, s UTC", 159, 175),
        _ALTITUDE,
        Choice("activation", "trigger", 186, _TRIGGERS, "manual"),
        _gnss(190),
        Choice("battery", "battery left", 192, ["up to 33%", "up to 66%", "over 66%", _NOT_AVAILABLE], "over 66%"),
        _spare(194, 202),
    ),
    2: _rotating(
        2,
        "return link",
        _spare(159, 160),
        flag("accepts_type_1", "takes automatic return link", 161),
        flag("accepts_type_2", "takes manual return link", 162),
        _spare(163, 166),
        Choice("rls_provider", "return link provider", 167, _PROVIDERS),
        flag("received_type_1", "automatic return link received", 170),
        flag("received_type_2", "manual return link received", 171),
        Hex("return_link_message", "return link message", 172, 191),
        _spare(192, 202),
    ),
    3: _rotating(3, "national use", Hex("rotating_data", "national use", 159, 202)),
    4: _rotating(
        4,
        "two-way communication",
        Choice("rls_provider", "return link provider", 159, _PROVIDERS),
        Number("question_version", "question database", 162, 166),
        flag("received_type_3", "acknowledgement received", 167),
        _spare(168, 169),
        *_question("A", 170),
        *_question("B", 181),
        *_question("C", 192),
    ),
    CANCELLATION: _rotating(
        CANCELLATION,
        "cancellation",
        _spare(159, 200, "1"),
        Choice("deactivation", "deactivation", 201, [None, "external", "manual", None], "manual"),
    ),
}
