"""Benchmarks and test-lab work."""
