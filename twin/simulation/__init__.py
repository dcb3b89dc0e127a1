"""The SimPy model: one actor per file, acting on plain world state."""
