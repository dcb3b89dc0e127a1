"""The run folder, event records and key figures."""
