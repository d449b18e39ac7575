"""The user's data folder, which holds settings, keys and records."""

import os
from pathlib import Path


def home() -> Path:
    if moved := os.environ.get("ELTBRIDGE_HOME"):
        return Path(moved).expanduser().absolute()
    import platformdirs

    return platformdirs.user_data_path("eltbridge", appauthor=False)
