"""Our method: prices from a pooled relaxation choose the vehicles, and a compiled search loads them."""
