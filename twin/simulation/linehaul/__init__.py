"""Calls for stock, and the vehicles that fetch it from the bases."""
