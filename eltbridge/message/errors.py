"""The root of the product's errors."""


class EltbridgeError(Exception):
    """Any fault the product can explain. Its text names the cause and the next step."""


class InputError(EltbridgeError, ValueError):
    """What the user gave was refused."""
