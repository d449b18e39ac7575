"""The pytest plug-in for hardware-in-the-loop tests. docs/dev/hil.md describes it."""
