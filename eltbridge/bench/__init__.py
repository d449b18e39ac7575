"""Device roles and their registry, the procedure, the checks and the Record."""
