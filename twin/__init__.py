"""A digital twin of a multi-drop delivery operation."""
