"""Recordings of audio and IQ: what a file holds, and its samples."""
