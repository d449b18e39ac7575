"""An FM receiver's audio, through a sound card."""

import contextlib
import queue
from typing import TYPE_CHECKING, Any

from eltbridge.bench.devices import DriverInfo
from eltbridge.bench.errors import DeviceOpenError, DeviceUnavailableError
from eltbridge.bench.spec import DeviceSpec

from .live_radio import LiveRadio
from .port import lost

if TYPE_CHECKING:
    from eltbridge.radio.dsp import Array


class SoundCard(LiveRadio):
    info = DriverInfo(
        summary="An FM receiver's audio, through a sound card",
        wire_source="PortAudio, through the sounddevice library",
        example="audio",
        connection="sound",
        options={"rate": "samples a second; the card's own by default"},
    )
    is_iq = False

    def __init__(self, spec: DeviceSpec) -> None:
        super().__init__(spec)
        self.rate = spec.number("rate", 0, 8000, 384_000)
        self._stream: Any = None
        self._arrived: queue.SimpleQueue[Array | None] = queue.SimpleQueue()

    def start_source(self) -> None:
        try:
            import sounddevice
        except (ImportError, OSError) as error:
            raise DeviceUnavailableError(
                f'Sound cards cannot be used here ({error}). Run pip install ".[audio]" in eltbridge\'s folder; '
                "on Linux, install libportaudio2 too."
            ) from error
        name = self.spec.target
        device = int(name) if name.isdecimal() else name or None
        try:
            card = sounddevice.query_devices(device, "input")
            self.rate = self.rate or card["default_samplerate"]
            self._stream = sounddevice.InputStream(
                device=device,
                samplerate=self.rate,
                channels=min(2, card["max_input_channels"]),
                dtype="float32",
                blocksize=int(self.rate / 5),
                callback=lambda samples, *_: self._arrived.put(samples.copy()),
                finished_callback=lambda: self._arrived.put(None),
            )
            self._stream.start()
        except (sounddevice.PortAudioError, ValueError) as error:
            raise DeviceOpenError(
                f"There is no sound input {name or 'by default'}, or it is in use ({error}). No permission to use "
                "the microphone has the same effect. `python -m sounddevice` lists the inputs; "
                "where several share a name, as on Windows, give the number."
            ) from error
        self.description = f"FM audio from {card['name']}"

    def read_block(self) -> "Array":
        block = self._arrived.get()
        if block is None:
            raise lost("the sound card", "its stream stopped")
        return block

    def stop_source(self) -> None:
        self._arrived.put(None)
        if self._stream:
            with contextlib.suppress(Exception):  # PortAudio's errors share no narrower base.
                self._stream.close()
