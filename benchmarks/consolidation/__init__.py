"""Benchmarks of the consolidation methods."""
