"""What each authority permits: a TOML file each, and one evaluator."""
