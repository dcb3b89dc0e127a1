"""The twin beside the real operation: states as files, observed events, forecasts and calibration."""
