"""A scenario's parameters from a history, each with a 95% interval."""
