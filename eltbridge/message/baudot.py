"""The modified Baudot alphabet of C/S T.001 table A3."""

CODES = {
    "A": 0o70, "B": 0o63, "C": 0o56, "D": 0o62, "E": 0o60, "F": 0o66, "G": 0o53, "H": 0o45,
    "I": 0o54, "J": 0o72, "K": 0o76, "L": 0o51, "M": 0o47, "N": 0o46, "O": 0o43, "P": 0o55,
    "Q": 0o75, "R": 0o52, "S": 0o64, "T": 0o41, "U": 0o74, "V": 0o57, "W": 0o71, "X": 0o67,
    "Y": 0o65, "Z": 0o61, " ": 0o44, "-": 0o30, "/": 0o27, "0": 0o15, "1": 0o35, "2": 0o31,
    "3": 0o20, "4": 0o12, "5": 0o01, "6": 0o25, "7": 0o34, "8": 0o14, "9": 0o03,
}  # fmt: skip
UNKNOWN = "?"

_BY_CODE = {code: character for character, code in CODES.items()}
_SIX_BIT = "".join(_BY_CODE.get(code, UNKNOWN) for code in range(64))
# Every letter starts with a 1, which the five-bit form leaves out.
_ALPHABETS = {6: _SIX_BIT, 5: _SIX_BIT[32:]}


def to_text(raw: int, characters: int, bits: int = 6) -> str:
    alphabet, mask = _ALPHABETS[bits], (1 << bits) - 1
    return "".join([alphabet[raw >> shift & mask] for shift in range((characters - 1) * bits, -1, -bits)])


def from_text(text: str, bits: int = 6) -> int:
    raw = 0
    for character in text:
        raw = raw << bits | CODES[character] & ((1 << bits) - 1)
    return raw
