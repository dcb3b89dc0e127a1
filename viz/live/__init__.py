"""The dispatcher's screen of `twin serve`."""
