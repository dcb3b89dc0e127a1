"""Replications, comparisons, sweeps and forecasts."""
