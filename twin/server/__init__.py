"""`twin serve`: a thin service over `twin.live`. It needs the extra `serve`."""
