"""Starts the real parts that tests, benchmarks and conformance runs need, and stops them by their process ids."""
