"""More fluid equations from the literature, each in a few lines."""
