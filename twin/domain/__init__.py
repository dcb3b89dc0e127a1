"""Cargo, vehicles and their diagrams, ULDs and places: frozen values, with no I/O."""
