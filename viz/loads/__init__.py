"""Pictures of one load: a truck's, or a ULD's."""
