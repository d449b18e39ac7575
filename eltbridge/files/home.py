"""The user's data folder, which holds settings, keys and records."""

import os
from pathlib import Path


def home() -> Path:
    if moved := os.environ.get("ELTBRIDGE_HOME"):
        return Path(moved).expanduser().absolute()
    import platformdirs

    return platformdirs.user_data_path("eltbridge", appauthor=False)


def made_private(folder: Path) -> Path:
    """A data folder holds the signing key and customers' details, so a new one is its owner's alone."""
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder
