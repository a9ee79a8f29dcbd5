"""Monte Carlo of the densest lattice: its pressure, and its absolute free energy."""

from hscore_simulate.crystal.choice import system
from hscore_simulate.crystal.monte_carlo import engine

__all__ = ["engine", "system"]
