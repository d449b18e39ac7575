"""Beacon messages: bits, BCH codes, layouts, positions and IDs. Imports nothing else of ours."""
