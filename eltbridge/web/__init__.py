"""The bench page: a thin face on the procedure, served on loopback. docs/bench-page.md describes it."""
