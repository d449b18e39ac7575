"""An identity in, its ID and self-test burst out. A value that does not fit is refused."""

import bisect
from collections.abc import Mapping
from typing import Any

from ..findings import Finding
from . import second
from .address import given_address
from .bch import BCH1, BCH2, FRAME_BITS
from .countries import country_name
from .decoder import ID_BITS, NORMAL_SYNC, SELF_TEST_SYNC, decode, protocol_of
from .errors import InputError
from .fields import Field, encode_fields
from .hextext import hex_digits
from .layout import Layout, Protocol
from .message import Message
from .position import Position, parse_position
from .protocols import (
    ALTITUDE_BANDS,
    ALTITUDE_CEILINGS_M,
    CANCELLATION,
    CANCELLED_POSITION,
    ELT,
    FORMAT,
    HOMER_121,
    PROTOCOLS,
    TEST,
    TRACKING_OPERATOR,
)
from .second_layouts import TRACKING_TYPE

DEFAULT_COUNTRY = 428
ENCODABLE = (*dict.fromkeys(p.name for p in PROTOCOLS if p.beacon in (ELT, TEST)), second.PROTOCOL)
HOMERS = {"121.5": HOMER_121, "none": "none", "sart": "9 GHz SART", "other": "other"}

_KEYWORDS = {"aircraft_address": "address", "registration": "tail", "altitude": "altitude_m"}
_USUAL_PROTOCOLS = {
    "aircraft_address": "std_elt_address",
    "registration": "aviation_user",
    "operator": "serial_user_elt_operator",
}


def encode(
    *,
    address: str | None = None,
    address_octal: str | None = None,
    tail: str | None = None,
    operator: str | None = None,
    serial: int | None = None,
    country: int | None = None,
    protocol: str | None = None,
    tac: int | None = None,
    elt_number: int | None = None,
    homer: str | None = None,
    national_use: int | None = None,
    national_use_serial: int | None = None,
    data: str | None = None,
    position: str | tuple[float, float] | None = None,
    long: bool = False,
    navigation: str | None = None,
    activation: str | None = None,
    altitude_m: float | None = None,
    cancellation: bool = False,
    operator_serial: int | None = None,
    distress_tracking: bool = False,
) -> Message:
    """The self-test burst of an ELT: `.hex_id` is its ID and `.hex` the whole burst.

    Without `protocol`, an address, a mark or an operator chooses the coding that Israel uses for it.
    """
    values = identity_values(
        address=address, address_octal=address_octal, tail=tail, operator=operator, serial=serial,
        country=country, tac=tac, elt_number=elt_number, homer=homer, national_use=national_use,
        national_use_serial=national_use_serial, data=data, navigation=navigation, activation=activation,
        operator_serial=operator_serial,
    )  # fmt: skip
    values.setdefault("country", DEFAULT_COUNTRY)
    where = None if position is None else parse_position(position)
    if protocol == second.PROTOCOL:
        values |= {} if altitude_m is None else {"altitude_m": altitude_m}
        return decode(_second_generation(values, where, cancellation, distress_tracking))
    if distress_tracking:
        raise InputError(Finding("encode.tracking_is_second"))
    if altitude_m is not None:
        values["altitude"] = ALTITUDE_BANDS[bisect.bisect_left(ALTITUDE_CEILINGS_M, altitude_m)]
    long = long or position is not None
    chosen, end = _choose(protocol or _usual_protocol(values), values, long, cancellation)
    frame = encode_fields(0, chosen.fields, values)
    if chosen.beacon != TEST:
        _require_country(values["country"])
    return decode(_burst(frame, chosen, end, values, where, live=False))


def _require_country(country: int) -> None:
    if country_name(country) is None:
        raise InputError(Finding("encode.no_such_country", "usual_countries", country=country))


def _second_generation(values: dict[str, Any], position: Position | None, cancellation: bool, tracking: bool) -> str:
    if "homer" in values:
        values["homing"] = values.pop("homer") != "none"
    state = {key: values.pop(key) for key in values.keys() & {"homing", "activation", "altitude_m"}}
    if faults := _misfits(second.identity_layout(values).keys, values):
        raise _refusal(second.PROTOCOL, faults)
    if "national_use" in values:
        raise _refusal(second.PROTOCOL, [("encode.no_place", "national_use")])
    hex_id = second.id_for(values)
    _require_country(values["country"])
    return second.message_for_id(
        hex_id, position, cancellation, beacon_type=TRACKING_TYPE if tracking else ELT, **state
    )


def _misfits(places: Mapping[str, Field], values: Mapping[str, Any]) -> list[tuple[str, str]]:
    faults = [("encode.needs", key) for key, field in places.items() if key not in values and field.default is None]
    return faults + [("encode.no_place", key) for key in values if key not in places]


def _refusal(protocol: str, misfits: list[tuple[str, str]]) -> InputError:
    faults = [Finding(code, fact=keyword(key)) for code, key in misfits]
    return InputError(Finding("encode.misfit", protocol=protocol, faults=faults))


def identity_values(**given: Any) -> dict[str, Any]:
    """The arguments of `encode` that were given, under the keys that `decode` uses."""
    given["aircraft_address"] = given_address(given.pop("address", None), given.pop("address_octal", None))
    given["registration"] = given.pop("tail", None)
    if given.get("homer") is not None:
        given["homer"] = HOMERS.get(given["homer"], given["homer"])
    if given.get("data") is not None:
        given["data"] = hex_digits(given["data"]) or "0"
    return {key: value for key, value in given.items() if value is not None}


def burst_for_id(
    hex_id: str, *, long: bool = False, position: Position | None = None, live: bool = False, **values: Any
) -> str:
    """The burst that a healthy beacon with this ID sends. `values` set fields after BCH-1."""
    if len(hex_id) == second.ID_DIGITS:
        return second.message_for_id(hex_id, position)
    frame = ID_BITS.put(0, int(hex_id, 16))
    protocol = protocol_of(frame)
    end = protocol.long[-1] if long or protocol.coarse else protocol.short
    return _burst(frame, protocol, end, values, position, live)


def keyword(key: str) -> str:
    """The argument of `encode` that sets a key of `decode`, which is also its name as a fact."""
    return _KEYWORDS.get(key, key)


def _usual_protocol(values: Mapping[str, Any]) -> str:
    named = [key for key in _USUAL_PROTOCOLS if key in values]
    if len(named) == 1:
        return _USUAL_PROTOCOLS[named[0]]
    if named:
        raise InputError(Finding("encode.several_codings", "one_coding", facts=[*map(keyword, named)]))
    raise InputError(Finding("encode.no_identity", "give_identity"))


def _choose(name: str, values: Mapping[str, Any], long: bool, cancellation: bool) -> tuple[Protocol, Layout]:
    """The form of the named protocol that has a place for every value, and a value for every place."""
    if name not in ENCODABLE:
        raise InputError(Finding("encode.no_such_protocol", "choose_from", protocol=name, choices=ENCODABLE))
    if cancellation and name != "elt_dt":
        raise InputError(Finding("encode.cannot_cancel", "use_elt_dt"))
    misfits = []
    for protocol in PROTOCOLS:
        if protocol.name != name or protocol.beacon != (TEST if "test" in name else ELT):
            continue
        if name == "elt_dt" and "data" in protocol.keys:  # The reserved identity must not be programmed.
            continue
        end = protocol.long[-1] if long or protocol.coarse else protocol.short
        if cancellation:
            end = CANCELLATION
        elif name == "elt_dt" and "aircraft_address" in protocol.keys and "operator" in values:
            end = TRACKING_OPERATOR
        if not (faults := _misfits(protocol.keys | end.keys, values)):
            return protocol, end
        misfits.append(faults)
    raise _refusal(name, min(misfits, key=len))


def _burst(
    frame: int,
    protocol: Protocol,
    end: Layout,
    values: Mapping[str, Any],
    position: Position | None,
    live: bool,
) -> str:
    long = end is not protocol.short
    if position and "position_age" in end.keys:
        values = {"position_age": "current", **values}
    frame = encode_fields(FORMAT.put(frame, long), end.fields, values)
    coordinates = position or (None, None)
    for coarse, degrees in zip(protocol.coarse or end.coarse, coordinates, strict=False):
        frame = coarse.put(frame, coarse.encode(degrees))
    for offset, coarse, degrees in zip(end.offsets, protocol.coarse, coordinates, strict=False):
        frame = offset.put(frame, offset.encode_from(degrees, coarse))
    if end is CANCELLATION:
        frame = CANCELLED_POSITION.put(frame, CANCELLED_POSITION.value)
    frame |= (0x7FFF << 9 | (NORMAL_SYNC if live else SELF_TEST_SYNC)) << FRAME_BITS - 24
    digits = f"{BCH2.sealed(BCH1.sealed(frame)):036X}"
    return digits if long else digits[:28]
