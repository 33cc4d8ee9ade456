"""The compiler of native FMUs: numba, made to give the results of Python without its runtime."""
