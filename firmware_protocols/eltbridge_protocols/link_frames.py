"""Bench Link's framing, as firmware_protocols/bench-link.md specifies it."""

import struct
import zlib
from typing import NamedTuple

VERSION = 1
MAX_PAYLOAD = 240

_FLAG, _ESCAPE = b"\x7e", b"\x7d"
_HEADER = struct.Struct(">BBH")
_CRC_BYTES = 4
_MAX_ON_WIRE = 2 * (_HEADER.size + MAX_PAYLOAD + _CRC_BYTES)


class Frame(NamedTuple):
    kind: int
    sequence: int
    payload: bytes = b""
    version: int = VERSION

    def to_bytes(self) -> bytes:
        if len(self.payload) > MAX_PAYLOAD:
            raise ValueError(f"A payload holds at most {MAX_PAYLOAD} bytes.")
        body = _HEADER.pack(self.version, self.kind, self.sequence) + self.payload
        body += zlib.crc32(body).to_bytes(_CRC_BYTES)
        return _FLAG + body.replace(_ESCAPE, b"\x7d\x5d").replace(_FLAG, b"\x7d\x5e") + _FLAG


class FrameReader:
    """Takes bytes in pieces of any size. Whatever is not a whole, intact frame is dropped."""

    def __init__(self) -> None:
        self._partial = b""

    def feed(self, data: bytes) -> list[Frame]:
        *complete, partial = (self._partial + data).split(_FLAG)
        # One byte past the limit is enough to remember that this frame is too long.
        self._partial = partial[: _MAX_ON_WIRE + 1]
        return [frame for escaped in complete if (frame := _unpack(escaped))]


def _unpack(escaped: bytes) -> Frame | None:
    if escaped.count(_ESCAPE) != escaped.count(b"\x7d\x5e") + escaped.count(b"\x7d\x5d"):
        return None
    whole = escaped.replace(b"\x7d\x5e", _FLAG).replace(b"\x7d\x5d", _ESCAPE)
    body, crc = whole[:-_CRC_BYTES], whole[-_CRC_BYTES:]
    if not _HEADER.size <= len(body) <= _HEADER.size + MAX_PAYLOAD or zlib.crc32(body) != int.from_bytes(crc):
        return None
    version, kind, sequence = _HEADER.unpack_from(body)
    return Frame(kind, sequence, body[_HEADER.size :], version)
