"""Why two IDs differ, in a technician's words."""

from .address import address_slip
from .countries import describe_country
from .decoder import decode
from .fields import Field
from .message import Message

_KANNAD_COUNTRY = 227
_UNIT = ("tac", "serial")
_KNOWN_CAUSES = (
    "Known causes: the write did not take; a dongle or address straps overwrote it; another beacon was "
    "heard; or the ELT has Artex software V133, which self-tests with a fixed message instead of its own"
)


def explain_mismatch(expected_id: str, heard_id: str) -> str:
    """Each difference in turn; empty where the IDs are the same."""
    expected, heard = decode(expected_id), decode(heard_id)
    if expected.hex_id == heard.hex_id:
        return ""
    if heard.values["beacon"] == "test" and expected.values["beacon"] != "test":
        return _test_code(heard)

    if heard.shortened:
        return f"only the first 15 digits of a second-generation ID were given ({heard.identity})"

    reasons = []
    same_identity = heard.identity == expected.identity
    if heard.country != expected.country:
        reason = f"still coded for {describe_country(heard.country)}, expected {describe_country(expected.country)}"
        reasons.append(f"{reason}, though {heard.identity} is right" if same_identity else reason)
    if heard.fields is expected.fields:
        differing = [f for f in expected.fields if f.key != "country" and f.raw(heard.frame) != f.raw(expected.frame)]
        reasons += [_field_difference(field, expected, heard) for field in differing]
    else:
        if heard.values["beacon"] != expected.values["beacon"]:
            reasons.append(f"this is {heard.summary}")
        reasons.append(f"coding: {_coding(heard)}, expected {_coding(expected)}")
    if heard.generation == expected.generation == 2 and any(heard.values[k] != expected.values[k] for k in _UNIT):
        reasons.append("the factory sets the TAC and serial number, so this is another unit or a programming adapter")
    return "; ".join(reasons) + ("" if _anything_shared(expected, heard) else f". {_KNOWN_CAUSES}")


def _test_code(heard: Message) -> str:
    if heard.country == _KANNAD_COUNTRY and heard.generation == 1:
        return (
            "this is a maintenance dongle's test code (test protocol with country 227, as Kannad's leaves it): "
            "the ELT has not taken the aircraft's identity and would start no rescue"
        )
    return f"this is a test code ({heard.values['protocol_name']}), which starts no rescue. {_KNOWN_CAUSES}"


def _coding(message: Message) -> str:
    return f"{message.values['protocol_name']} ({message.identity})"


def _field_difference(field: Field, expected: Message, heard: Message) -> str:
    wanted, got = field.raw(expected.frame), field.raw(heard.frame)
    difference = wanted ^ got
    first = field.last - difference.bit_length() + 1
    last = field.last - (difference & -difference).bit_length() + 1
    where = f"bit {first}" if first == last else f"bits {first} to {last}"
    text = f"{field.label}: {field.show(got)}, expected {field.show(wanted)} ({where})"
    if field.key == "registration":
        if field.decode(got) == field.decode(wanted):
            return f"{text}; only the padding differs, which belongs on the left"
        if _spelling(heard) == _spelling(expected):
            return f"{text}; only the hyphen differs"
    if field.key == "aircraft_address" and (slip := address_slip(wanted, got)):
        return f"{text}; {slip}"
    if field.key == "elt_number" and abs(wanted - got) == 1:
        return f"{text}; some makers count the first ELT as 1, the standard as 0"
    return text


def _spelling(message: Message) -> str:
    return message.identity.replace("-", "").replace(" ", "")


def _anything_shared(expected: Message, heard: Message) -> bool:
    """Whether the heard ID looks like a slip in the expected one rather than a stranger."""
    keys = ("aircraft_address", "operator", "serial")
    shared = any(key in heard.values and heard.values[key] == expected.values.get(key) for key in keys)
    addresses = [message.values.get("aircraft_address") for message in (expected, heard)]
    shared = shared or (all(addresses) and bool(address_slip(*(int(str(each), 16) for each in addresses))))
    near = (expected.frame ^ heard.frame).bit_count() <= 6
    return shared or near or _spelling(heard) == _spelling(expected)
