"""Benchmarks of the assignment methods."""
