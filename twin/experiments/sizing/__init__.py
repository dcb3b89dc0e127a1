"""How many delivery vehicles, and of which kinds, give a required service at the least cost."""
