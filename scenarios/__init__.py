"""Bundled scenarios, as TOML."""
