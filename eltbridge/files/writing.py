"""Writes a file whole or not at all. Nothing is overwritten unasked."""

import contextlib
import errno
import os
import secrets
from collections.abc import Iterator
from pathlib import Path

from ..message.errors import EltbridgeError, InputError


def _new_draft(folder: Path, mode: int = 0o666) -> Path:
    draft = folder / f".{secrets.token_hex(6)}.part"
    os.close(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode))
    return draft


def cure_for(error: OSError) -> str:
    return "Close any program that has it open" if isinstance(error, PermissionError) else "Free some space"


def check_folder(folder: Path) -> None:
    try:
        _new_draft(folder).unlink()  # Not tempfile, which on Windows retries a forbidden folder for hours.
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


def require_suffix(path: Path, *suffixes: str) -> str:
    if path.suffix.lower() not in suffixes:
        raise InputError(f"Give a name that ends in {' or '.join(suffixes)}, not {str(path)!r}.")
    return path.suffix.lower()


@contextlib.contextmanager
def drafting(path: Path, overwrite: bool = False, mode: int = 0o666) -> Iterator[Path]:
    """An empty file to fill, which gets its real name only once it is whole."""
    draft = _new_draft(path.parent, mode)
    try:
        yield draft
        with draft.open("r+b") as stream:
            os.fsync(stream.fileno())
        if overwrite:
            draft.replace(path)
        else:
            _name_if_free(draft, path)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def _name_if_free(draft: Path, path: Path) -> None:
    try:
        os.link(draft, path)
    except OSError:  # Memory sticks and many network shares have no hard links.
        if path.exists():
            raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST)) from None
        draft.rename(path)


def write_whole(path: Path, content: bytes, overwrite: bool = False, mode: int = 0o666) -> None:
    with drafting(path, overwrite, mode) as draft:
        draft.write_bytes(content)


@contextlib.contextmanager
def saving(path: Path, overwrite: bool) -> Iterator[Path]:
    """`drafting`, for a file that the user named: faults become advice."""
    check_free(path, overwrite)
    try:
        with drafting(path, overwrite) as draft:
            yield draft
    except OSError as error:
        raise EltbridgeError(
            f"{path} could not be saved: {error.strerror}. {cure_for(error)}, or choose another name."
        ) from error


def save_as(path: Path, suffix: str, content: bytes, overwrite: bool) -> None:
    require_suffix(path, suffix)
    with saving(path, overwrite) as draft:
        draft.write_bytes(content)
