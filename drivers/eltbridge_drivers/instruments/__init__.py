"""Position feeds and homer meters."""
