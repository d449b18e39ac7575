"""The BCH codes that protect a message: computing, checking and repairing."""

from functools import cached_property, reduce
from itertools import combinations, zip_longest
from operator import xor

import crcmod

FRAME_BITS, SECOND_FRAME_BITS = 144, 250


class BchCode:
    """A code over bits `first` to `last` of a frame, which end with its check bits."""

    def __init__(
        self, name: str, generator: int, first: int, last: int, corrects: int, frame_bits: int = FRAME_BITS
    ) -> None:
        self.name, self.first, self.last, self.corrects = name, first, last, corrects
        self.check_bits = generator.bit_length() - 1
        self._shift = frame_bits - last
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


class SixErrorCode(BchCode):
    """Six errors are too many for a table, so they are solved for over GF(256), by Berlekamp and Massey's method."""

    _FIELD_POLYNOMIAL = 0x11D

    @cached_property
    def _powers(self) -> list[int]:
        powers = [1]
        while len(powers) < 255:
            doubled = powers[-1] << 1
            powers.append(doubled ^ self._FIELD_POLYNOMIAL if doubled > 255 else doubled)
        return powers

    @cached_property
    def _logs(self) -> dict[int, int]:
        return {value: power for power, value in enumerate(self._powers)}

    def _scaled(self, value: int, power: int) -> int:
        return value and self._powers[(self._logs[value] + power) % 255]

    def wrong_bits(self, frame: int) -> tuple[int, ...] | None:
        locator, errors = self._locator(self.syndrome(frame))
        wrong = tuple(
            bit
            for bit in range(self.first, self.last + 1)
            if not reduce(xor, (self._scaled(term, n * (bit - self.last)) for n, term in enumerate(locator)))
        )
        return wrong if len(wrong) == errors <= self.corrects else None

    def _locator(self, remainder: int) -> tuple[list[int], int]:
        """The polynomial whose roots are the errors' places, and their number."""
        ones = [power for power in range(self.check_bits) if remainder >> power & 1]
        sums = [
            reduce(xor, (self._powers[n * power % 255] for power in ones), 0) for n in range(1, 2 * self.corrects + 1)
        ]
        locator, earlier, errors, earlier_miss = [1], [1], 0, 1
        for step in range(len(sums)):
            terms = zip(locator, sums[step::-1], strict=False)
            miss = reduce(xor, (self._scaled(value, self._logs[term]) for term, value in terms if term))
            earlier = [0, *earlier]
            if miss:
                ratio = self._logs[miss] - self._logs[earlier_miss]
                mended = [a ^ self._scaled(b, ratio) for a, b in zip_longest(locator, earlier, fillvalue=0)]
                if 2 * errors <= step:
                    earlier, errors, earlier_miss = locator, step + 1 - errors, miss
                locator = mended
        return locator, errors


BCH1 = BchCode("BCH-1", 0x26D9E3, first=25, last=106, corrects=3)
BCH2 = BchCode("BCH-2", 0x1539, first=107, last=144, corrects=2)
SECOND_BCH = SixErrorCode("BCH", 0x1C7EB85DF3C97, first=1, last=250, corrects=6, frame_bits=SECOND_FRAME_BITS)
