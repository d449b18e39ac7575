"""The root of the product's errors."""


class EltbridgeError(Exception):
    """Any fault the product can explain. Its argument is a finding, or a plain sentence."""


class InputError(EltbridgeError, ValueError):
    """What the user gave was refused."""
