"""A tester's export or log, read to its end."""

from collections.abc import Iterator
from pathlib import Path

from eltbridge.bench.devices import Burst, DriverInfo, Tester, Window
from eltbridge.bench.spec import DeviceSpec
from eltbridge.files.text import open_binary, read_lines, sha256_of
from eltbridge.message.errors import InputError

from .text_bursts import NO_CODE_ADVICE, bursts_in


class FileTester(Tester):
    info = DriverInfo(
        summary="A text export or log from another tester",
        wire_source="none: any text that holds the hex",
        example="file:tester-export.txt",
    )
    origin = "typed"
    live = False
    supplied_beforehand = True

    def __init__(self, spec: DeviceSpec) -> None:
        super().__init__(spec)
        self._path = Path(spec.need_target("a file name", "tester-export.txt").strip('"')).expanduser()

    def open(self) -> None:
        if self._path.exists() and not self._path.is_file():
            raise InputError(f"{self._path} is not an ordinary file. Give the file that the tester saved.")
        self.description = f"{self._path.name}, SHA-256 {sha256_of(self._path)}"
        for _ in self._read():  # A faulty file is refused now, before anything is written.
            pass

    def bursts(self, window: Window) -> Iterator[Burst]:
        return self._read()

    def silence_advice(self) -> str:
        return f"{self._path.name} holds no beacon code. {NO_CODE_ADVICE}"

    def _read(self) -> Iterator[Burst]:
        with open_binary(self._path) as stream:
            yield from bursts_in(self._noting_simulation(read_lines(stream, self._path)), str(self._path))

    def _noting_simulation(self, lines: Iterator[str]) -> Iterator[str]:
        """Our own output, fed back in, stays simulated."""
        for line in lines:
            self.simulated |= '"simulated": true' in line or "NOT EVIDENCE" in line
            yield line
