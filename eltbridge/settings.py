"""The shop's settings, in settings.toml in the data folder."""

import difflib
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from .bench.registry import load_driver
from .bench.spec import DeviceSpec
from .files.home import home, made_private
from .files.prose import MAX_TEXT_LENGTH
from .files.reports.labels import stated_labels
from .files.text import read_whole
from .files.tomlfile import read_toml
from .files.writing import check_folder, write_whole
from .findings import Finding
from .findings.languages import languages
from .message.errors import EltbridgeError, InputError
from .store.pictures import LOGO_SIDE, load_picture

MAX_CERTIFICATE_BYTES = 1_000_000


@dataclass(frozen=True)
class Settings:
    """Empty means not set. docs/records.md explains each."""

    shop_name: str = ""
    approval_number: str = ""
    logo: str = ""
    technician: str = ""
    programmer: str = ""
    tester: str = ""
    report_folder: str = ""
    backup_folder: str = ""
    certificate: str = ""
    language: str = ""
    received_labels: str = ""
    ignored_labels: str = ""


KEYS = tuple(asdict(Settings()))


def settings_path() -> Path:
    return home() / "settings.toml"


def load_settings() -> Settings:
    if not settings_path().exists():
        return Settings()
    file = read_toml(settings_path())
    settings = Settings(**{key: file.text(key) for key in KEYS})
    file.finish()
    return settings


def change_settings(changes: Mapping[str, str]) -> Settings:
    import tomli_w

    try:
        made_private(home())
        settings = replace(load_settings(), **{key: _checked(key, value.strip()) for key, value in changes.items()})
        text = tomli_w.dumps({key: value for key, value in asdict(settings).items() if value})
        write_whole(settings_path(), text.encode(errors="replace"), overwrite=True)
    except OSError as error:
        raise EltbridgeError(Finding("settings.not_saved", "check_disk", path=settings_path(), error=error)) from error
    return settings


def checked_language(language: str) -> str:
    if language and language.lower() not in languages():
        raise InputError(Finding("settings.unknown_language", "choose_from", language=language, choices=languages()))
    return language.lower()


def _checked(key: str, value: str) -> str:
    if key not in KEYS:
        near = difflib.get_close_matches(key, KEYS, 1, 0.5)
        raise InputError(Finding("settings.unknown", "choose_from", key=key, choices=near or KEYS))
    if len(value) > MAX_TEXT_LENGTH:
        raise InputError(Finding("settings.too_long", "shorten", key=key, limit=MAX_TEXT_LENGTH))
    if key == "language":
        return checked_language(value)
    if value and key in ("programmer", "tester"):
        load_driver(DeviceSpec.parse(value).name)
    if key in ("received_labels", "ignored_labels"):
        return " + ".join(stated_labels(value, received=key == "received_labels"))
    if not value or key not in ("logo", "report_folder", "backup_folder", "certificate"):
        return value
    path = Path(value).expanduser().absolute()
    if key == "logo":  # A copy, so that moving the original cannot stop a job.
        write_whole(home() / "logo.jpg", load_picture(path, LOGO_SIDE), overwrite=True)
        return "logo.jpg"
    if key.endswith("_folder"):
        check_folder(path)
    elif not read_whole(path, MAX_CERTIFICATE_BYTES).startswith(b"\x30"):  # It may need a password, so is not opened.
        raise InputError(Finding("settings.no_certificate", "give_pkcs12", path=path))
    return str(path)
