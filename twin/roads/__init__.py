"""Ways and driving times. It knows nothing of scenarios."""
