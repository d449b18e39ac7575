"""Saves a printout with its Record beside it. Nothing is overwritten unasked."""

import contextlib
import os
import secrets
import tempfile
from pathlib import Path

from ..bench.record import Record
from ..message.errors import EltbridgeError, InputError


class EvidenceError(EltbridgeError):
    """The run ended but its evidence could not be saved. `record` holds its result."""

    def __init__(self, text: str, record: Record) -> None:
        super().__init__(text)
        self.record = record


def default_name(record: Record) -> Path:
    return Path(f"{'SIMULATION-' if record.simulated else ''}ELT-{record.expected_id}-{record.id}.pdf")


def check_folder(folder: Path) -> None:
    try:
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f"Cannot save in the folder {folder.absolute()}: {reason}. Choose another.") from error


def check_free(path: Path, overwrite: bool) -> None:
    check_folder(path.parent)
    try:
        taken, is_file = path.is_symlink() or path.exists(), path.is_file()
    except OSError as error:
        raise InputError(f"Cannot use the name {path}: {error.strerror}. Choose another.") from error
    if taken and not (overwrite and is_file):
        raise InputError(f"{path} already exists. Choose another name{', or add --overwrite' if is_file else ''}.")


def check_destination(report: Path | None, overwrite: bool) -> None:
    """Refuse now, before the beacon is touched, a place where the printout could not go."""
    if report is None:
        check_folder(Path())
        return
    _require_pdf(report)
    for path in (report, report.with_suffix(".json")):
        check_free(path, overwrite)


def write_whole(path: Path, content: bytes, overwrite: bool = False) -> None:
    """Write all of it or none of it."""
    target = path.with_name(f".{secrets.token_hex(6)}.part") if overwrite else path
    stream = target.open("xb")
    try:
        with stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        if overwrite:
            target.replace(path)
    except BaseException:
        with contextlib.suppress(OSError):
            target.unlink()
        raise


def save(record: Record, report: Path | None, overwrite: bool = False) -> Path:
    from .printout import render  # fpdf2 is slow to import.

    path = report or default_name(record)
    try:
        write_whole(path.with_suffix(".json"), record.to_json().encode(), overwrite)
        write_whole(path, render(record), overwrite)
    except OSError as error:
        raise EvidenceError(
            f"The printout could not be saved as {path}: {error.strerror}. Free some space or choose another "
            "--report, then run `eltbridge verify`.",
            record,
        ) from error
    return path


def save_file(path: Path, content: bytes, overwrite: bool) -> None:
    check_free(path, overwrite)
    try:
        write_whole(path, content, overwrite)
    except OSError as error:
        raise EltbridgeError(
            f"{path} could not be saved: {error.strerror}. Free some space, or choose another."
        ) from error


def save_pdf(path: Path, content: bytes, overwrite: bool) -> None:
    _require_pdf(path)
    save_file(path, content, overwrite)


def _require_pdf(path: Path) -> None:
    if path.suffix.lower() != ".pdf":
        raise InputError(f"This is saved as a PDF: give a name that ends in .pdf, not {str(path)!r}.")
