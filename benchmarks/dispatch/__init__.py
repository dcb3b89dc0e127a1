"""Routes and loads together, beside "route, then load" and beside routing with no 3D."""
