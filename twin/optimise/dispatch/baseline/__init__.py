"""Route, then load: routes made to a share of each hold, loaded one by one, and mended against the exact rules."""
