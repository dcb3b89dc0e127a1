"""The packer for whole routes: its benchmark, and the training of its two networks."""
