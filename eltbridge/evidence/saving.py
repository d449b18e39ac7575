"""Saves a signed printout with its Record beside it."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from ..bench.record import Record
from ..files.writing import check_folder, check_free, require_suffix, write_whole
from ..message.errors import EltbridgeError
from .settings import load_settings
from .store import Store

if TYPE_CHECKING:
    from .signing import Signer


class EvidenceError(EltbridgeError):
    """The run ended but its evidence could not be saved. `record` holds its result."""

    def __init__(self, text: str, record: Record) -> None:
        super().__init__(text)
        self.record = record


def default_name(record: Record) -> Path:
    return Path(f"{'SIMULATION-' if record.simulated else ''}ELT-{record.expected_id}-{record.id}.pdf")


def check_destination(report: Path | None, folder: Path, overwrite: bool) -> None:
    """Refuse now, before the beacon is touched, a place where the printout could not go."""
    if report is None:
        check_folder(folder)
        return
    require_suffix(report, ".pdf")
    for path in (report, report.with_suffix(".json")):
        check_free(path, overwrite)


def signed_printout(record: Record, pictures: Mapping[str, bytes], signer: "Signer", again: bool = False) -> bytes:
    from .printout import render  # fpdf2 is slow to import.

    return signer.sign(render(record, pictures, signer.fingerprint, again))


def reprint(store: Store, record: Record) -> bytes:
    from .signing import load_signer  # pyHanko is slow to import.

    return signed_printout(record, store.pictures(record), load_signer(load_settings().certificate), again=True)


def save(record: Record, path: Path, pictures: Mapping[str, bytes], signer: "Signer", overwrite: bool) -> None:
    try:
        write_whole(path.with_suffix(".json"), record.to_json().encode(), overwrite)
        write_whole(path, signed_printout(record, pictures, signer), overwrite)
    except OSError as error:
        raise EvidenceError(
            f"The printout could not be saved as {path}: {error.strerror}. Free some space, then run "
            f"`eltbridge records report {record.id}`.",
            record,
        ) from error
