"""What loading and balance share: the rules of a valid stowage."""
