"""`extreme-point`: the heuristic of Bonet Filella, Trivella and Corman."""
