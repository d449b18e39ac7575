"""How a simulated device meets whatever carries its bytes."""

from collections.abc import Callable

# Takes the bytes that the host sent, and gives those that the device sends back.
Responder = Callable[[bytes], bytes]


class UnpluggedError(Exception):
    """The simulated cable has come out."""
