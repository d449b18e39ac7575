"""The Flask application, and waitress around it."""

import contextlib
import logging
import mimetypes
import secrets
import socket
import tempfile
from collections.abc import Callable
from pathlib import Path

from flask import Flask, render_template, request
from flask.typing import ResponseReturnValue
from waitress.server import create_server
from werkzeug.exceptions import HTTPException

from ..bench.signals import terminate_as_interrupt
from ..message.errors import EltbridgeError, InputError
from ..papers.words import HEBREW
from .desk_routes import desk_routes
from .guard import guard
from .job_form import MAX_FORM_BYTES, remembered
from .job_routes import job_routes
from .runner import BusyError, Runner
from .uploads import MAX_UPLOAD_BYTES, Uploads

_TYPES = {".js": "text/javascript", ".css": "text/css", ".json": "application/json", ".svg": "image/svg+xml"}


def create_app(port: int, token: str, runner: Runner, uploads: Uploads) -> Flask:
    for suffix, kind in _TYPES.items():  # Some Windows registries call a script text/plain, which no browser runs.
        mimetypes.add_type(kind, suffix)
    app = Flask(__name__, static_url_path=f"/{token}/static")
    guard(app, port, token)
    for routes in (job_routes, desk_routes):
        app.register_blueprint(routes(runner, uploads), url_prefix=f"/{token}/api")

    @app.before_request
    def limit_size() -> None:
        request.max_content_length = MAX_UPLOAD_BYTES if request.endpoint == "desk.upload" else MAX_FORM_BYTES

    @app.get("/")
    def page() -> str:
        return render_template("page.html", language=remembered().get("language", ""), most_bytes=MAX_UPLOAD_BYTES)

    @app.get(f"/{token}/api/hebrew")
    def hebrew() -> dict[str, str]:
        return HEBREW

    @app.errorhandler(Exception)
    def explain(error: Exception) -> ResponseReturnValue:
        if isinstance(error, HTTPException):
            return {"error": error.description}, error.code or 500
        if isinstance(error, EltbridgeError):
            status = 400 if isinstance(error, InputError) else 409 if isinstance(error, BusyError) else 503
            return {"error": str(error)}, status
        if isinstance(error, RecursionError):
            return {"error": "The request is nested too deeply."}, 400
        if isinstance(error, OSError):
            return {"error": f"{error}. Check that the disk has room and can be written to."}, 503
        return {"error": f"Unexpected fault: {error!r}. Try again, and report it if it recurs."}, 500

    return app


def serve(port: int, announce: Callable[[str], None]) -> None:
    """Until Ctrl-C. A job that is running then is cancelled, and still leaves its Record."""
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        raise InputError(f"Cannot listen on port {port}: {error.strerror}. Leave --port out for a free one.") from error
    port, token, runner = listener.getsockname()[1], secrets.token_urlsafe(24), Runner()
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    with listener, tempfile.TemporaryDirectory(prefix="eltbridge-", ignore_cleanup_errors=True) as folder:
        app = create_app(port, token, runner, Uploads(Path(folder)))
        server = create_server(app, sockets=[listener], threads=8, max_request_body_size=MAX_UPLOAD_BYTES + 1)
        try:
            with terminate_as_interrupt(), contextlib.suppress(KeyboardInterrupt):
                announce(f"http://127.0.0.1:{port}/?token={token}")
                server.run()
        finally:
            runner.stop()
