"""The 24-bit aircraft address, in the bases that authorities issue it in."""

import re

from ..findings import Finding
from .countries import country_name
from .errors import InputError
from .hextext import hex_digits

_OCTAL = re.compile(r"[0-7]{8}")


def parse_address(text: str) -> str:
    """Six hex digits. Shorter ones are never padded: that would be another aircraft."""
    digits = hex_digits(text)
    if len(digits) == 6:
        return digits
    remedy, meant = "all_six" if len(digits) < 6 else "wider_than_24", ""
    if _OCTAL.fullmatch(digits):
        remedy, meant = "looks_octal", f"{int(digits, 8):06X}"
    elif re.fullmatch(r"[01]{24}", digits):
        remedy, meant = "looks_binary", f"{int(digits, 2):06X}"
    elif len(digits) < 6 and digits.isdecimal() and country_name(int(digits)):
        remedy, meant = "looks_country", str(int(digits))
    raise InputError(Finding("address.wrong_length", remedy, text=text, count=len(digits), meant=meant))


def parse_octal_address(text: str) -> str:
    digits = hex_digits(re.sub(r"^\s*0o", "", text))
    if not _OCTAL.fullmatch(digits):
        raise InputError(Finding("address.not_octal", "looks_hex" if len(digits) == 6 else "check_original", text=text))
    return f"{int(digits, 8):06X}"


def given_address(address: str | None, address_octal: str | None) -> str | None:
    """The address from either base; given in both, they must agree."""
    from_hex = None if address is None else parse_address(address)
    from_octal = None if address_octal is None else parse_octal_address(address_octal)
    if from_hex and from_octal and from_hex != from_octal:
        raise InputError(
            Finding("address.bases_differ", "check_both", octal=address_octal, meant=from_octal, hex=from_hex)
        )
    return from_hex or from_octal


def octal(address: str) -> str:
    return f"{int(address, 16):08o}"


def grounded_lines(address: int) -> list[int]:
    """The ADDRESS straps that are ones. Line 1 is the most significant bit."""
    return [line for line in range(1, 25) if address >> 24 - line & 1]


def mirrored(address: int) -> int:
    return int(f"{address:024b}"[::-1], 2)


def address_slip(wanted: int, got: int) -> str:
    """The usual mistake that turns one address into the other, if any does."""
    digits, ones = f"{wanted:08o}", 0xFFFFFF
    slips = (
        (mirrored(wanted), "slip.reversed"),
        (wanted ^ ones, "slip.inverted"),
        (mirrored(wanted) ^ ones, "slip.reversed_and_inverted"),
        (int(digits) & ones, "slip.octal_as_decimal"),
        (int(f"{int(digits):06X}"[:6], 16), "slip.octal_as_decimal"),
        (int(digits, 16) & ones, "slip.octal_as_hex"),
        (int(digits[:6], 16), "slip.octal_as_hex"),
        (wanted >> 1, "slip.shifted_down"),
        (wanted << 1 & ones, "slip.shifted_up"),
    )
    return next((Finding(slip, octal=digits) for address, slip in slips if address == got != wanted), "")
