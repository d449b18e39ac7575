"""A module for each device: a wire format joined to a port. Reached only through entry points."""
