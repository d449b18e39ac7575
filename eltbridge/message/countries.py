"""Country codes and their names."""

from functools import cache
from pathlib import Path


@cache
def _countries() -> dict[int, str]:
    lines = Path(__file__).with_name("countries.txt").read_text(encoding="utf-8").splitlines()
    rows = (line.split("|") for line in lines if not line.startswith("#"))
    return {int(code): name for _, name, codes in rows for code in codes.split()}


def country_name(code: int) -> str | None:
    """The name, or None for a code that the ITU has not assigned."""
    return _countries().get(code)
