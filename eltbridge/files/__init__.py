"""Files as people really save them, and the place where ours are kept."""
