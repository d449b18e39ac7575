"""Stand-ins for rtl_tcp, rtl_sdr and a sound card, written from their documents. None is from a device."""

import contextlib
import socket
import struct
import sys
import threading
import time
from pathlib import Path
from types import SimpleNamespace

import numpy as np

RTL_HEADER = b"RTL0" + struct.pack(">II", 5, 29)


def as_cu8(samples):
    return np.rint(samples.view(np.float32) * 127.5 + 127.5).clip(0, 255).astype(np.uint8).tobytes()


@contextlib.contextmanager
def rtl_tcp_server(stream, hang_up=False):
    """Sends `stream` in pieces of odd size, then holds the connection unless told to hang up."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        server = SimpleNamespace(listener=listener, address=f"127.0.0.1:{listener.getsockname()[1]}", commands=b"")

        def serve():
            with contextlib.suppress(OSError), listener.accept()[0] as client:
                for at in range(0, len(stream), 70_001):
                    client.sendall(stream[at : at + 70_001])
                while not hang_up and (data := client.recv(100)):
                    server.commands += data

        thread = threading.Thread(target=serve, daemon=True)
        thread.start()
        yield server
        with contextlib.suppress(OSError):
            listener.shutdown(socket.SHUT_RDWR)
        thread.join(5)


def install_rtl_sdr(monkeypatch, samples, complaint="", ends=False):
    Path("samples.bin").write_bytes(samples)
    program = Path("bin/rtl_sdr").absolute()
    program.parent.mkdir()
    program.write_text(
        f"#!{sys.executable}\n"
        "import sys, time\n"
        "open('arguments.txt', 'w').write(' '.join(sys.argv[1:]))\n"
        f"print('Found 1 device(s)\\n' * 9000 + {complaint!r}, file=sys.stderr, flush=True)\n"
        "sys.stdout.buffer.write(open('samples.bin', 'rb').read()); sys.stdout.flush()\n"
        f"sys.exit(1) if {ends} else time.sleep(60)\n"
    )
    program.chmod(0o755)
    monkeypatch.setenv("PATH", str(program.parent))


def install_sound_card(monkeypatch, samples, refuses=False, ends=False, status=None):
    class PortAudioError(Exception):
        pass

    def open_stream(callback, finished_callback, blocksize, **_):
        def start():
            for at in range(0, len(samples), blocksize):
                callback(samples[at : at + blocksize, None].astype(np.float32), blocksize, None, status)
            if ends:
                finished_callback()

        if refuses:
            raise PortAudioError("Device unavailable")
        return SimpleNamespace(start=start, close=lambda: None)

    card = {"name": "USB Audio", "default_samplerate": 48_000.0, "max_input_channels": 1}
    module = SimpleNamespace(PortAudioError=PortAudioError, InputStream=open_stream, query_devices=lambda *_: card)
    monkeypatch.setitem(sys.modules, "sounddevice", module)


@contextlib.contextmanager
def paced_rtl_tcp(rate, pace=1.0):
    """Streams silence at `pace` times real time. `send(data)` puts samples in at the place of that moment."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        stopping, connected, bursts, began = threading.Event(), threading.Event(), [], []
        skipped = 3 * 262_144  # Sent at once, to keep the tests short.

        def send(data):
            connected.wait(5)
            bursts.append((2 * int((time.monotonic() - began[0]) * rate), data))

        def serve():
            with contextlib.suppress(OSError), listener.accept()[0] as client:
                began.append(time.monotonic())
                connected.set()
                client.sendall(RTL_HEADER + b"\x80" * skipped)
                sent = 0
                while not stopping.wait(0.02):
                    chunk = bytearray(b"\x80" * (2 * int((time.monotonic() - began[0]) * rate * pace) - sent))
                    for start, data in bursts:
                        first, last = max(start, sent), min(start + len(data), sent + len(chunk))
                        if first < last:
                            chunk[first - sent : last - sent] = data[first - start : last - start]
                    client.sendall(chunk)
                    sent += len(chunk)

        thread = threading.Thread(target=serve, daemon=True)
        thread.start()
        yield SimpleNamespace(device=f"rtl_tcp:127.0.0.1:{listener.getsockname()[1]},rate={rate}", send=send)
        stopping.set()
        thread.join(5)
