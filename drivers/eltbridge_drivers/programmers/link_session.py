"""The host's side of Bench Link: one request at a time, repeated until it is answered."""

import time
from collections.abc import Callable
from typing import TypeVar

from eltbridge.bench.errors import DeviceError, DeviceTimeoutError
from eltbridge_protocols.link_frames import VERSION, Frame, FrameReader
from eltbridge_protocols.link_messages import REPLY, Kind, Refusal

from ..ports.port import Port

ATTEMPTS = 8
BUSY_LIMIT_S = 30.0
T = TypeVar("T")

_ADVICE: dict[int, str] = {
    Refusal.VERSION: f"it does not speak version {VERSION} of Bench Link. Update its firmware or eltbridge",
    Refusal.UNSUPPORTED: "it cannot do that. Use another device for this role",
    Refusal.MALFORMED: "it could not parse the request. Update its firmware",
    Refusal.BUSY: f"it stayed busy for {BUSY_LIMIT_S:.0f} s. Restart it and try again",
    Refusal.NO_BEACON: "no beacon is connected. Check the cable to the ELT and its battery",
    Refusal.NOT_STAGED: "it lost the staged ID, perhaps by restarting. Check its power and try again",
    Refusal.WRITE_FAILED: "the beacon did not take the write. Check the cable to the ELT and try again",
    Refusal.NO_SUCH_BURST: "a burst was lost before it could be read. Test again",
    Refusal.ID_REFUSED: "this beacon cannot take that coding. Check which protocols the model supports, "
    "and that a second-generation code has this unit's TAC and serial number",
}


class LinkSession:
    def __init__(
        self, port: Port, name: str, reply_wait_s: float, on_event: Callable[[Frame], None], sequence: int
    ) -> None:
        """`sequence` should be random, so that a late reply to an earlier connection cannot answer this one."""
        self._port, self._name, self._reply_wait_s, self._on_event = port, name, reply_wait_s, on_event
        self._reader = FrameReader()
        self._sequence = sequence
        self._heard_anything = False

    def request(self, kind: Kind, payload: bytes, parse: Callable[[bytes], T]) -> T:
        """Every request is safe to repeat, so a lost request and a lost reply are treated alike."""
        give_up = time.monotonic() + BUSY_LIMIT_S
        while (reply := self._exchange(kind, payload)).kind == Kind.ERROR:
            code = reply.payload[0] if reply.payload else 0
            if code != Refusal.BUSY or time.monotonic() > give_up:
                advice = _ADVICE.get(code, f"error {code}. See its maker's notes")
                raise DeviceError(f"{self._name} refused {kind.name}: {advice}.")
            time.sleep(self._reply_wait_s / 3)
        try:
            return parse(reply.payload)
        except ValueError as error:
            raise DeviceError(f"{self._name} gave a bad {kind.name} reply ({error}). Update its firmware.") from error

    def next_request(self, kind: Kind) -> bytes:
        return Frame(kind, (self._sequence + 1) & 0xFFFF, b"").to_bytes()

    def poll(self) -> list[Frame]:
        """Read once, passing events on and returning any other frames."""
        data = self._port.read()
        self._heard_anything |= bool(data)
        frames = self._reader.feed(data)
        for frame in frames:
            if frame.kind == Kind.BURST and frame.version == VERSION:
                self._on_event(frame)
        return [frame for frame in frames if frame.kind != Kind.BURST]

    def _exchange(self, kind: Kind, payload: bytes) -> Frame:
        self._sequence = (self._sequence + 1) & 0xFFFF
        self._heard_anything = False
        for _ in range(ATTEMPTS):
            self._port.write(Frame(kind, self._sequence, payload).to_bytes())
            deadline = time.monotonic() + self._reply_wait_s
            while True:
                for frame in self.poll():
                    answers = frame.kind == Kind.ERROR or (frame.kind == kind | REPLY and frame.version == VERSION)
                    if answers and frame.sequence == self._sequence:
                        return frame
                if time.monotonic() >= deadline:
                    break
        seen = "sent only bytes that are no Bench Link reply" if self._heard_anything else "did not answer"
        raise DeviceTimeoutError(
            f"{self._name} {seen} ({kind.name}, {ATTEMPTS} tries). Check its cable, power and speed, "
            "and that it is a Bench Link device."
        )
