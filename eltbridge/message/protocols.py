"""Every first-generation protocol, declared once, with the bit numbers of C/S T.001 annex A."""

from collections.abc import Iterator

from .fields import Address, CallSign, Choice, Country, Designator, Field, Fixed, Hex, Number, Text, flag
from .layout import Layout, Protocol
from .position import Coarse, Offset

ELT, EPIRB, PLB, TEST, UNKNOWN = "ELT", "EPIRB", "PLB", "test", "unknown"
HOMER_121 = "121.5 MHz"
ALTITUDE_CEILINGS_M = (400, 800, 1200, 1600, 2200, 2800, 3400, 4000, 4800, 5600, 6600, 7600, 8800, 10000)
ALTITUDE_BANDS = [f"up to {ceiling} m" for ceiling in ALTITUDE_CEILINGS_M] + ["above 10000 m", "unknown"]

FORMAT = Choice("format", "format", 25, ["short", "long"])
COUNTRY = Country("country", "country", 27, 36, high=999)
_USER = (Fixed("protocol flag", 26, "1", "user"), COUNTRY)
_LOCATION = (Fixed("protocol flag", 26, "0", "location"), COUNTRY)
_HOMER = Choice("homer", "homer", 84, ["none", HOMER_121, "9 GHz SART", "other"], HOMER_121)


def _homer(bit: int) -> Field:
    return Choice("homer", "homer", bit, ["none", HOMER_121], HOMER_121)


def _navigation(bit: int) -> Field:
    return Choice("navigation", "position source", bit, ["external", "internal"], "internal")


def _spare(first: int, bits: str) -> Field:
    return Fixed("fixed bits", first, bits, selects=False)


def _serial(first: int, last: int, low: int = 1) -> Field:
    return Number("serial", "serial number", first, last, low=low)


def _tac(first: int) -> Field:
    return Number("tac", "type approval (TAC)", first, first + 9, low=1)


def _national(first: int, last: int, key: str = "national_use") -> Field:
    return Number(key, "national use", first, last, default=0)


def _mmsi(first: int) -> Field:
    return Number("mmsi_ending", "MMSI, last six digits", first, first + 19, high=999_999)


def _offsets(first: int, width: int) -> tuple[Field, Field]:
    middle = first + width
    return Offset("latitude offset", first, middle - 1), Offset("longitude offset", middle, middle + width - 1)


# Bits 107 onward.

_ACTIVATION = Choice("activation", "activation", 108, ["manual", "manual or automatic"], "manual or automatic")
_EMERGENCY_GIVEN = flag("emergency_code_given", "emergency code given", 107)
_MARITIME_EMERGENCIES = [
    "unspecified", "fire or explosion", "flooding", "collision", "grounding", "listing", "sinking",
    "disabled and adrift", "abandoning ship", *[None] * 7,
]  # fmt: skip
_SHORT = Layout(_EMERGENCY_GIVEN, _ACTIVATION, _national(109, 112, "national_use_end"))
_EMERGENCY = Layout(
    _EMERGENCY_GIVEN,
    _ACTIVATION,
    flag("fire", "fire", 109),
    flag("medical_help", "medical help needed", 110),
    flag("disabled", "disabled", 111),
    _spare(112, "0"),
)
_MARITIME_EMERGENCY = Layout(
    _EMERGENCY_GIVEN, _ACTIVATION, Choice("emergency", "emergency", 109, _MARITIME_EMERGENCIES)
)
_USER_LOCATION = Layout(_navigation(107), Coarse("latitude", 108, 119, 240, 4), Coarse("longitude", 120, 132, 240, 4))
_NATIONAL_SHORT = Layout(_national(107, 112, "national_use_end"))
_NATIONAL_LONG = Layout(_national(107, 132, "national_use_end"))

_OLD_SHORT_LOCATION = Layout(Field(None, "other bits", 107, 110), _navigation(111), _homer(112))
_STANDARD = Layout(_spare(107, "1101"), _navigation(111), _homer(112), *_offsets(113, 10))
_NATIONAL_OWN_DATA = Layout(
    _spare(107, "110"),
    Fixed("content", 110, "0", "national use"),
    _navigation(111),
    _homer(112),
    _national(113, 132, "national_use_end"),
)
_NATIONAL = Layout(
    _spare(107, "110"),
    Fixed("content", 110, "1", "position offsets"),
    _navigation(111),
    _homer(112),
    *_offsets(113, 7),
    _national(127, 132, "national_use_end"),
)
_RLS = Layout(
    _navigation(107),
    _homer(108),
    flag("accepts_type_1", "takes automatic return link", 109, default=True),
    flag("accepts_type_2", "takes manual return link", 110),
    flag("received_type_1", "automatic return link received", 111),
    flag("received_type_2", "manual return link received", 112),
    Choice("rls_provider", "return link provider", 113, [None, "Galileo", "GLONASS", "BDS"], "Galileo"),
    *_offsets(115, 9),
)
_TRACKING_STATE = (
    Choice("activation", "activation", 107, ["manual", "automatic", "external", None], "manual"),
    Choice("altitude", "altitude", 109, list(ALTITUDE_BANDS), "unknown"),
)
_ROTATING = Fixed("content", 113, "00", "rotating field")
TRACKING_OPERATOR = Layout(*_TRACKING_STATE, _ROTATING, Fixed("field type", 115, "000", "operator"), Designator(118, 5))
_TRACKING_SPARE = Layout(*_TRACKING_STATE, _ROTATING, Hex("rotating_field", "spare rotating field", 115, 132))
_TRACKING = Layout(
    *_TRACKING_STATE,
    Choice("position_age", "position age", 113, [None, "old or none", "up to 60 s", "current"], "old or none"),
    *_offsets(115, 9),
)
CANCELLATION = Layout(Fixed("cancellation", 107, "00111100011110000011110000", "alert cancelled"))
CANCELLED_POSITION = Fixed("cancellation", 67, "1111110101111111010", "alert cancelled")


def emergency_layout(protocol: Protocol) -> Layout:
    """Bits 107 to 112 of a short user message whose bit 107 announces an emergency code."""
    if protocol.short is not _SHORT:
        return protocol.short
    return _MARITIME_EMERGENCY if protocol.beacon == EPIRB else _EMERGENCY


# Bits 26 to 85. Where two layouts match a message, the earlier one holds.


def _user(name: str, title: str, beacon: str, code: str, *fields: Field) -> Protocol:
    head = (*_USER, Fixed("protocol", 37, code, title.partition(":")[0].lower()))
    return Protocol(name, title, beacon, (*head, *fields), _SHORT, (_USER_LOCATION,))


def _opaque_user(name: str, title: str, beacon: str, code: str) -> Protocol:
    fields = (*_USER, Fixed("protocol", 37, code, title.lower()), Hex("data", "data", 40, 85))
    return Protocol(name, title, beacon, fields, _NATIONAL_SHORT, (_NATIONAL_LONG,))


def _serial_user(name: str, what: str, beacon: str, code: str, *identity: Field) -> Iterator[Protocol]:
    for bit, meaning, approval in (("0", "no TAC", _national(74, 83)), ("1", "TAC follows", _tac(74))):
        kind = (Fixed("beacon type", 40, code, what), Fixed("TAC flag", 43, bit, meaning))
        title = f"Serial user: {what}"
        yield _user(f"serial_user_{name}", title, beacon, "011", *kind, *identity, approval, _HOMER)


def _user_protocols() -> Iterator[Protocol]:
    mark = Text("registration", "registration", 40, 7)
    number = Number("elt_number", "ELT number", 82, 83, default=0)
    yield _user("aviation_user", "Aviation user", ELT, "001", mark, number, _HOMER)

    maritime = (Text("beacon_number", "beacon number", 76, 1), _spare(82, "00"), _HOMER)
    vessel = Text("vessel", "MMSI ending or call sign", 40, 6)
    yield _user("maritime_user", "Maritime user", EPIRB, "010", vessel, *maritime)
    yield _user("radio_call_sign_user", "Radio call sign user", EPIRB, "110", CallSign(40), *maritime)

    numbered = (_serial(44, 63, low=0), _national(64, 73, "national_use_serial"))
    yield from _serial_user("elt_serial", "ELT with serial number", ELT, "000", *numbered)
    yield from _serial_user("elt_operator", "ELT with operator", ELT, "001", Designator(44, 6), _serial(62, 73))
    number = Number("elt_number", "ELT number", 68, 73, default=0)
    yield from _serial_user("elt_address", "ELT with aircraft address", ELT, "011", Address(44), number)
    yield from _serial_user("epirb_float_free", "float-free EPIRB", EPIRB, "010", *numbered)
    yield from _serial_user("epirb_non_float_free", "non-float-free EPIRB", EPIRB, "100", *numbered)
    yield from _serial_user("plb", "PLB", PLB, "110", *numbered)
    yield _user("serial_user_spare", "Serial user: spare type", UNKNOWN, "011", Hex("data", "data", 40, 85))

    yield _user("test_user", "Test user", TEST, "111", Hex("data", "data", 40, 85, default="0"))
    yield _opaque_user("national_user", "National user", UNKNOWN, "100")
    yield _opaque_user("orbitography", "Orbitography", "calibration", "000")
    yield _opaque_user("spare", "Spare code", UNKNOWN, "101")


_STANDARD_POSITION = (Coarse("latitude", 65, 74, 900), Coarse("longitude", 75, 85, 900))
_NATIONAL_POSITION = (Coarse("latitude", 59, 71, 120, 5), Coarse("longitude", 72, 85, 120, 5))
_HALF_DEGREE_POSITION = (Coarse("latitude", 67, 75, 1800), Coarse("longitude", 76, 85, 1800))


def _location(name: str, title: str, beacon: str, code: str, fields: tuple[Field, ...], *long: Layout) -> Protocol:
    head = (
        *_LOCATION,
        Fixed("protocol", 37, code, title.partition(":")[0].replace(" location", "") + " location"),
    )
    return Protocol(name, title, beacon, (*head, *fields), _OLD_SHORT_LOCATION, long)


def _standard_protocols() -> Iterator[Protocol]:
    numbered = (_tac(41), _serial(51, 64))
    vessel = (_mmsi(41), Number("beacon_number", "beacon number", 61, 64))
    for name, what, beacon, code, identity in (
        ("elt_address", "ELT with aircraft address", ELT, "0011", (Address(41),)),
        ("elt_serial", "ELT with serial number", ELT, "0100", numbered),
        ("elt_operator", "ELT with operator", ELT, "0101", (Designator(41, 5), _serial(56, 64))),
        ("epirb_mmsi", "EPIRB with MMSI", EPIRB, "0010", vessel),
        ("epirb_serial", "EPIRB with serial number", EPIRB, "0110", numbered),
        ("plb_serial", "PLB with serial number", PLB, "0111", numbered),
        ("ship_security", "ship security alert", "ship security", "1100", (_mmsi(41), _spare(61, "0000"))),
        ("test", "test", TEST, "1110", (Hex("data", "data", 41, 64, default="0"),)),
    ):
        fields = (*identity, *_STANDARD_POSITION)
        yield _location(f"std_{name}", f"Standard location: {what}", beacon, code, fields, _STANDARD)


def _national_protocols() -> Iterator[Protocol]:
    fields = (_serial(41, 58, low=0), *_NATIONAL_POSITION)
    for beacon, code in ((ELT, "1000"), (EPIRB, "1010"), (PLB, "1011"), (TEST, "1111")):
        name, title = f"national_{beacon.lower()}", f"National location: {beacon}"
        yield _location(name, title, beacon, code, fields, _NATIONAL_OWN_DATA, _NATIONAL)


def _return_link_protocols() -> Iterator[Protocol]:
    def rls(beacon: str, what: str, code: str, *identity: Field) -> Protocol:
        fields = (Fixed("beacon type", 41, code, what), *identity, *_HALF_DEGREE_POSITION)
        return _location("rls", f"RLS location: {what}", beacon, "1101", fields, _RLS)

    vessel = (Fixed("identity", 43, "1111", "MMSI"), _mmsi(47))
    yield rls(EPIRB, "first EPIRB on the vessel", "00", *vessel)
    yield rls(EPIRB, "second EPIRB on the vessel", "01", *vessel)
    yield rls(PLB, PLB, "10", *vessel)
    yield rls(TEST, TEST, "11", *vessel)
    for beacon, code, series in ((ELT, "00", 2000), (EPIRB, "01", 1000), (PLB, "10", 3000), (TEST, "11", 0)):
        approval = Number("tac", "RLS approval or national number", 43, 52, low=1, high=949, base=series)
        yield rls(beacon, beacon, code, approval, _serial(53, 66))


def _tracking_protocols() -> Iterator[Protocol]:
    for what, code, identity in (
        ("aircraft address", "00", (Address(43),)),
        ("operator", "01", (Designator(43, 5), _serial(58, 66))),
        ("serial number", "10", (_tac(43), _serial(53, 66))),
        ("reserved identity", "11", (Hex("data", "data", 43, 66),)),
    ):
        fields = (Fixed("identity", 41, code, what), *identity, *_HALF_DEGREE_POSITION)
        ends = (CANCELLATION, TRACKING_OPERATOR, _TRACKING_SPARE, _TRACKING)
        yield _location("elt_dt", f"ELT(DT) location: {what}", ELT, "1001", fields, *ends)


PROTOCOLS = (
    *_user_protocols(),
    *_standard_protocols(),
    *_national_protocols(),
    *_return_link_protocols(),
    *_tracking_protocols(),
    Protocol(
        "spare",
        "Spare code",
        UNKNOWN,
        (*_LOCATION, Hex("data", "data", 37, 85)),
        _NATIONAL_SHORT,
        (_NATIONAL_LONG,),
    ),
)
