"""Ruin and recreate under annealing, which asks a packer about the trips that it would accept."""
