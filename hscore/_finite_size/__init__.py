"""How a periodic cell of N particles differs from an infinite system."""
