"""Identifies parameters from sequences, and verifies them on others."""
