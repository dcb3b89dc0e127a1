"""A forecast as charts and as a report."""
