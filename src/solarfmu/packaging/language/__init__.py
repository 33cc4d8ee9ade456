"""Keeps the meaning of a user's Python when it is compiled, or says where it does not."""
