"""The Ornstein-Zernike equation of hard spheres and their mixtures, in any dimension."""
