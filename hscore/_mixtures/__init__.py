"""Additive mixtures, from a mixing rule and a pure fluid."""
