"""The twin of a live operation: forecasts from where it stands, and parameters from what it did."""
