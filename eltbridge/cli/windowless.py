"""What the desktop's shortcut runs: `eltbridge bench` for one data folder, with no terminal to show a fault."""

import contextlib
import io
import os
import sys
import traceback
from pathlib import Path

from . import main


def start(folder: str, *options: str) -> int:
    os.environ["ELTBRIDGE_HOME"] = folder
    said = io.StringIO()
    # The address goes nowhere: a desktop keeps its programs' output in a log, and the token is private.
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(said):
        try:
            main(["bench", *options], prog_name="eltbridge")
        except SystemExit as ended:
            if not ended.code:
                return 0
        except Exception:
            traceback.print_exc()
    _show_fault(Path(folder) / "bench-fault.txt", said.getvalue()[-2000:])
    return 1


def _show_fault(file: Path, text: str) -> None:
    if sys.platform == "win32":
        import ctypes

        ctypes.windll.user32.MessageBoxW(None, text, "eltbridge", 0x10)
    else:
        import webbrowser

        file.write_text(text, encoding="utf-8-sig")
        webbrowser.open(file.as_uri())


if __name__ == "__main__":
    sys.exit(start(*sys.argv[1:]))
