"""Ranks and the choice of method, as data, from the Dataset alone."""
