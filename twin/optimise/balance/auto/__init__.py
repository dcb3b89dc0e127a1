"""Our method: a search over the whole trip."""
