"""Puts simulated devices on pseudo-terminals or loopback TCP ports."""

import contextlib
import os
import selectors
import socket
import sys
import threading
from collections.abc import Callable
from typing import Self

from eltbridge.findings import Finding
from eltbridge.message.errors import InputError

from .wire import Responder, UnpluggedError

_WAKE_S = 0.05


class Server:
    """Serves in `run`, or on a thread of its own inside a `with` statement."""

    def __init__(self) -> None:
        self._selector = selectors.DefaultSelector()
        self._resources = contextlib.ExitStack()
        self._clients: set[socket.socket] = set()
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self.run, daemon=True)

    def add_pty(self, connect: Callable[[], Responder]) -> str:
        """Returns the name of the port."""
        if sys.platform == "win32":
            raise InputError(Finding("sim.no_pty", "serve_any_port"))
        import tty

        # The far end is held open too, so that the port outlives each client.
        near, far = os.openpty()
        for end in (near, far):
            self._resources.callback(os.close, end)
        tty.setraw(far)
        os.set_blocking(near, False)
        respond = connect()

        def serve() -> None:
            with contextlib.suppress(UnpluggedError, BlockingIOError):
                os.write(near, respond(os.read(near, 4096)))

        self._selector.register(near, selectors.EVENT_READ, serve)
        return os.ttyname(far)

    def add_tcp(self, connect: Callable[[], Responder], port: int = 0) -> str:
        """Returns the URL of the port."""
        try:
            listener = self._resources.enter_context(socket.create_server(("127.0.0.1", port)))
        except OSError as error:
            raise InputError(Finding("sim.port_taken", "serve_any_port", port=port, error=error)) from error
        self._selector.register(listener, selectors.EVENT_READ, lambda: self._accept(listener, connect()))
        return f"socket://127.0.0.1:{listener.getsockname()[1]}"

    def _accept(self, listener: socket.socket, respond: Responder) -> None:
        client, _ = listener.accept()
        client.settimeout(1)
        self._clients.add(client)

        def serve() -> None:
            with contextlib.suppress(UnpluggedError, OSError):
                if data := client.recv(4096):
                    client.sendall(respond(data))
                    return
            self._selector.unregister(client)
            self._clients.discard(client)
            client.close()

        self._selector.register(client, selectors.EVENT_READ, serve)

    def run(self) -> None:
        with self._resources, self._selector:
            # With nothing to serve there is nothing to wait for, and Windows refuses to select on no socket.
            while self._selector.get_map() and not self._stopping.is_set():
                for key, _ in self._selector.select(_WAKE_S):
                    key.data()
            for client in self._clients:
                client.close()

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        self._thread.join()
