"""Reads test descriptions and their measured sequences."""
