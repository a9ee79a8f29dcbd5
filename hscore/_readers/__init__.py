"""Coefficients, simulations and sizes, read out of users' tables."""
