"""Routes, stop order and placements, chosen together."""
