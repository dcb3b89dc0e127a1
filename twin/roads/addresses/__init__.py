"""Addresses as people write them, found in a map."""
