"""The five-digit checksum that labels show beside the ID. It is never transmitted."""

# The multiplier starts at 3803 and is multiplied by 3911, modulo 3847, for each character.
_MULTIPLIERS = [3803 * pow(3911, step, 3847) % 3847 for step in range(23)]


def label_checksum(hex_id: str) -> str:
    codes = hex_id.encode()
    total = 0
    for code, multiplier in zip(codes[:-1], _MULTIPLIERS, strict=False):
        total = (total * multiplier + code) % 538471
    return f"{(total * _MULTIPLIERS[len(codes) - 1] + codes[-1]) & 0xFFFFF:05X}"
