"""Pictures of a whole run."""
