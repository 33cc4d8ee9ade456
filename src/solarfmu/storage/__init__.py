"""The cache, digests of source code, and atomic writes."""
