"""Samples in, bursts and measurements out; and the reverse, for the simulator. docs/radio.md gives the method."""
