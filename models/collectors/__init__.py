"""Collectors, the collector emulator, and heaters whose collector is their store."""
