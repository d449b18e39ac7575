"""Saves a signed printout with its Record beside it."""

import contextlib
import threading
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from ..bench.job import now
from ..bench.record import SIMULATION_MARK, Record
from ..files.writing import check_folder, check_free, require_suffix, write_whole
from ..message.errors import EltbridgeError
from ..settings import load_settings
from ..store.records import Store

if TYPE_CHECKING:
    from .signing import Signer


class EvidenceError(EltbridgeError):
    """The run ended but its evidence could not be saved. `record` holds its result."""

    def __init__(self, text: str, record: Record) -> None:
        super().__init__(text)
        self.record = record


def default_name(record: Record) -> Path:
    return Path(f"{'SIMULATION-' if record.simulated else ''}ELT-{record.expected_id}-{record.id}.pdf")


@dataclass(frozen=True)
class Destination:
    """The printout is `report`, or gets a new name in `folder`. `records` is the store's folder, if not the usual."""

    report: Path | None
    folder: Path
    records: Path | None
    overwrite: bool

    def check(self) -> None:
        if self.report is None:
            check_folder(self.folder)
            return
        require_suffix(self.report, ".pdf")
        for path in (self.report, self.report.with_suffix(".json")):
            check_free(path, self.overwrite)

    def path_for(self, record: Record) -> Path:
        return self.report or self.folder / default_name(record)


@contextlib.contextmanager
def rehearsing(language: str) -> Iterator[Callable[[], None]]:
    """Loads what printing needs while the technician works. Gives a way to wait until it has."""

    def load() -> None:
        with contextlib.suppress(Exception):  # The real printout will meet the same fault, and report it.
            from . import printout, sheet  # noqa: F401

            sheet.Sheet(SIMULATION_MARK, now(), language, SIMULATION_MARK).to_bytes()

    thread = threading.Thread(target=load)
    thread.start()
    try:
        yield thread.join
    finally:
        thread.join()


def signed_printout(
    record: Record, pictures: Mapping[str, bytes], signer: "Signer", again: bool = False, language: str = ""
) -> bytes:
    from .printout import render  # fpdf2 is slow to import.

    return signer.sign(render(record, pictures, signer.fingerprint, again, language))


def reprint(store: Store, record: Record, language: str = "") -> bytes:
    """In `language` beside English, if one is given. The Record inside stays as it was."""
    from .signing import load_signer  # pyHanko is slow to import.

    signer = load_signer(load_settings().certificate)
    return signed_printout(record, store.pictures(record), signer, again=True, language=language)


def save(
    record: Record,
    path: Path,
    pictures: Mapping[str, bytes],
    signer: "Signer",
    overwrite: bool,
    keep: Callable[[bytes], None] = lambda _: None,
) -> None:
    """`keep` is given the signed printout, whether or not it can then be written."""
    keep(pdf := signed_printout(record, pictures, signer))
    write_whole(path, pdf, overwrite)  # The PDF first: if a viewer holds the old one, its JSON must not change.
    write_whole(path.with_suffix(".json"), record.to_json().encode(), overwrite)
