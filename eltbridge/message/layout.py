"""A layout is a run of fields. Reading, writing and the printed table all come from it."""

from collections.abc import Iterable
from typing import Any

from .fields import Field, Fixed
from .position import Coarse, Offset


class Layout:
    def __init__(self, *fields: Field) -> None:
        self.fields = fields
        self.keys = {field.key: field for field in fields if field.key}
        self.readers = tuple((key, f.shift, f.mask, f.decode) for key, f in self.keys.items())
        self.coarse = tuple(field for field in fields if isinstance(field, Coarse))
        self.offsets = tuple(field for field in fields if isinstance(field, Offset))
        selectors = [field for field in fields if isinstance(field, Fixed) and field.selects]
        self.select_mask = sum(field.mask << field.shift for field in selectors)
        self.select_value = sum(field.value << field.shift for field in selectors)

    def matches(self, frame: int) -> bool:
        return frame & self.select_mask == self.select_value

    def read(self, frame: int, values: dict[str, Any]) -> None:
        for key, shift, mask, decode in self.readers:
            values[key] = decode(frame >> shift & mask)


class Protocol(Layout):
    """Bits 26 to 85 in one protocol, and the layouts that may follow BCH-1.

    `short` is bits 107 to 112 of a short message. `long` lists the forms of bits 107 to 132;
    the first that matches is read, and the last is the ordinary one.
    """

    def __init__(
        self,
        name: str,
        title: str,
        beacon: str,
        fields: Iterable[Field],
        short: Layout,
        long: tuple[Layout, ...],
    ) -> None:
        super().__init__(*fields)
        self.name, self.title, self.beacon, self.short, self.long = name, title, beacon, short, long
        self._position_mask = sum(field.mask << field.shift for field in self.coarse)
        self._no_position = sum(field.no_position << field.shift for field in self.coarse)

    def without_position(self, frame: int) -> int:
        return frame & ~self._position_mask | self._no_position
