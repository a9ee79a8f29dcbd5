"""More than one species or phase: mixtures, and the coexistence of a fluid with a solid."""
