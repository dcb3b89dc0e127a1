"""A delivery wave: which orders go, on which routes, and where they stand."""
