"""Sweeps: many settings of a scenario, what each key does, and the best setting."""
