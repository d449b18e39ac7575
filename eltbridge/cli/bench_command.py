"""`eltbridge bench`."""

import threading
import webbrowser

import click

from ..findings import phrase
from .output import say, show
from .wording import wording


@click.command()
@click.option("--port", type=click.IntRange(0, 65535), default=0, metavar="N", help="By default, any free one.")
@click.option("--no-browser", is_flag=True, help="Only print the page's address.")
def bench(port: int, no_browser: bool) -> None:
    """Open the bench page: the whole job in a browser.

    It is served to this computer only.
    """
    from ..web.server import serve  # Flask is slow to import, and `--help` loads every command.

    def announce(url: str) -> None:
        show(url)
        say(phrase("The bench page is at that address. Keep this window open; Ctrl-C closes the page."))
        if not no_browser:  # On a thread, since some browsers do not return until they are closed.
            threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()

    serve(port, announce, language=wording.chosen)
