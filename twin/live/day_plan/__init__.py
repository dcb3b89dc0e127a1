"""The next delivery day's plan, from a scenario or a state."""
