"""From what is known to what to do: plain functions, with no SimPy and no draws."""
