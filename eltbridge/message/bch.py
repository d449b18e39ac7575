"""The BCH codes that protect a message: computing, checking and repairing."""

from functools import cached_property
from itertools import combinations

import crcmod

FRAME_BITS = 144


class BchCode:
    """A code over bits `first` to `last` of a frame, which end with its check bits."""

    def __init__(self, name: str, generator: int, first: int, last: int, corrects: int) -> None:
        self.name, self.first, self.last, self.corrects = name, first, last, corrects
        self.check_bits = generator.bit_length() - 1
        self._shift = FRAME_BITS - last
        data_bits = last - first + 1 - self.check_bits
        self._data_shift = self._shift + self.check_bits
        self._data_mask = (1 << data_bits) - 1
        self._data_bytes = (data_bits + 7) // 8
        self._check_mask = (1 << self.check_bits) - 1
        # crcmod takes only these widths, so the generator is shifted up and the remainder back down.
        self._padding = min(w for w in (8, 16, 24, 32, 64) if w >= self.check_bits) - self.check_bits
        self._remainder = crcmod.mkCrcFun(generator << self._padding, initCrc=0, rev=False, xorOut=0)

    def received(self, frame: int) -> int:
        return frame >> self._shift & self._check_mask

    def computed(self, frame: int) -> int:
        data = frame >> self._data_shift & self._data_mask
        return self._remainder(data.to_bytes(self._data_bytes)) >> self._padding

    def syndrome(self, frame: int) -> int:
        """Zero when the field is intact."""
        return self.computed(frame) ^ (frame >> self._shift & self._check_mask)

    def sealed(self, frame: int) -> int:
        """The frame with these check bits made right."""
        return frame ^ self.syndrome(frame) << self._shift

    def wrong_bits(self, frame: int) -> tuple[int, ...] | None:
        """The fewest bits whose flipping makes the field intact, or None if too many are wrong."""
        syndrome = self.syndrome(frame)
        if syndrome in self._up_to_two:
            return self._up_to_two[syndrome]
        if self.corrects == 3:
            for bit, single in self._singles.items():
                if (others := self._up_to_two.get(syndrome ^ single)) is not None:
                    return tuple(sorted((bit, *others)))
        return None

    @cached_property
    def _singles(self) -> dict[int, int]:
        return {bit: self.syndrome(1 << FRAME_BITS - bit) for bit in range(self.first, self.last + 1)}

    @cached_property
    def _up_to_two(self) -> dict[int, tuple[int, ...]]:
        singles = self._singles
        table: dict[int, tuple[int, ...]] = {0: ()}
        table.update({syndrome: (bit,) for bit, syndrome in singles.items()})
        table.update({singles[a] ^ singles[b]: (a, b) for a, b in combinations(singles, 2)})
        return table


BCH1 = BchCode("BCH-1", 0x26D9E3, first=25, last=106, corrects=3)
BCH2 = BchCode("BCH-2", 0x1539, first=107, last=144, corrects=2)
