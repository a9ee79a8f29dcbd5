"""Virial coefficients, and the conventions in which they are written."""
