"""Each paper's printed figures beside our run of its method, and beside `auto`."""
