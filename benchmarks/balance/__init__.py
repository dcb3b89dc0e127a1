"""The balance methods side by side: `python -m benchmarks.balance`."""
