"""Whether a few large boxes all go, in a given order of stops. `packer.Packer` is the way in."""
