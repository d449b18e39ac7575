"""A module for each device: a wire format joined to a port. The product reaches them only through entry points.

`SerialDevice` is public, for other people's drivers; the rest is private.
"""

from .ports.serial_port import SerialDevice

__all__ = ["SerialDevice"]
