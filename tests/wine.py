"""Runs Windows Python under Wine, with COM ports for the tests' stand-in devices: `python tests/wine.py -m pytest`.

Each connection to the bridge gets a pseudo-terminal, and is told the COM port that leads to it. Then each line of hex
is written to the terminal, and answered by a line of what the port has sent. `support.ComDevice` is the other end.
"""

import contextlib
import itertools
import os
import socketserver
import subprocess
import sys
import threading
import tty
from pathlib import Path

TOOL = ["bash", str(Path(__file__).resolve().parents[2] / "shared/tools/windows-python")]
_numbers = itertools.count(100)


def com_port(terminal, number):
    subprocess.run([*TOOL, "com", str(number), terminal], stdin=subprocess.DEVNULL, check=True)
    return f"COM{number}"


class Bridge(socketserver.StreamRequestHandler):
    def handle(self):
        near, far = os.openpty()
        tty.setraw(far)
        os.set_blocking(near, False)
        with os.fdopen(near, "r+b", buffering=0) as device, os.fdopen(far, "rb"), contextlib.suppress(ConnectionError):
            self.wfile.write(f"{com_port(os.ttyname(far), next(_numbers))}\n".encode())
            for line in self.rfile:
                device.write(bytes.fromhex(line.decode()))
                self.wfile.write(f"{(device.read(4096) or b'').hex()}\n".encode())


if __name__ == "__main__":
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Bridge) as server:
        server.daemon_threads = True
        threading.Thread(target=server.serve_forever, daemon=True).start()
        environment = os.environ | {"ELTBRIDGE_COM_BRIDGE": str(server.server_address[1])}
        sys.exit(subprocess.run([*TOOL, *sys.argv[1:]], env=environment).returncode)
