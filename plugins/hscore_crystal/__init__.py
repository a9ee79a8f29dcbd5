"""The fcc crystal of spheres, and the freezing of each fluid into it."""
