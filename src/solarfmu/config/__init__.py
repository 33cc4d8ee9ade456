"""Users' TOML files: their layers, source locations, typed sections and quantities."""
