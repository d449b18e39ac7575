"""The 24-bit aircraft address, in the bases that authorities issue it in."""

import re

from .countries import country_name
from .errors import InputError
from .hextext import hex_digits, quoted

_OCTAL = re.compile(r"[0-7]{8}")


def parse_address(text: str) -> str:
    """Six hex digits. Shorter ones are never padded: that would be another aircraft."""
    digits = hex_digits(text)
    if len(digits) == 6:
        return digits
    if _OCTAL.fullmatch(digits):
        hint = f"Eight digits look like octal: --address-octal {digits} gives {int(digits, 8):06X}."
    elif re.fullmatch(r"[01]{24}", digits):
        hint = f"It looks like binary, which would be {int(digits, 2):06X}."
    elif len(digits) > 6:
        hint = "It is wider than 24 bits. Was an octal address converted as if it were decimal?"
    elif digits.isdecimal() and (name := country_name(int(digits))):
        hint = f"{digits} is a country code ({name}), not an address."
    else:
        hint = "Give all six, with any leading zeros."
    raise InputError(f"Address {quoted(text)} has {len(digits)} digits, not 6 hex digits. {hint}")


def parse_octal_address(text: str) -> str:
    digits = hex_digits(re.sub(r"^\s*0o", "", text))
    if not _OCTAL.fullmatch(digits):
        hint = " Six digits look like hex: use --address." if len(digits) == 6 else ""
        raise InputError(f"Octal address {quoted(text)} must be 8 digits from 0 to 7.{hint}")
    return f"{int(digits, 8):06X}"


def given_address(address: str | None, address_octal: str | None) -> str | None:
    """The address from either base; given in both, they must agree."""
    from_hex = None if address is None else parse_address(address)
    from_octal = None if address_octal is None else parse_octal_address(address_octal)
    if from_hex and from_octal and from_hex != from_octal:
        raise InputError(f"Octal {address_octal} is address {from_octal}, not {from_hex}. Check both.")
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
        (mirrored(wanted), "the order of the bits is reversed"),
        (wanted ^ ones, "the sense is inverted: ones and zeros are swapped"),
        (mirrored(wanted) ^ ones, "the order of the bits is reversed and the sense inverted"),
        (int(digits) & ones, f"octal {digits} was read as decimal"),
        (int(f"{int(digits):06X}"[:6], 16), f"octal {digits} was read as decimal"),
        (int(digits, 16) & ones, f"octal {digits} was read as hex"),
        (int(digits[:6], 16), f"octal {digits} was read as hex"),
        (wanted >> 1, "every bit is one place too low"),
        (wanted << 1 & ones, "every bit is one place too high"),
    )
    return next((slip for address, slip in slips if address == got != wanted), "")
