"""The pytest plug-in for hardware-in-the-loop tests. docs/hil.md describes it."""
