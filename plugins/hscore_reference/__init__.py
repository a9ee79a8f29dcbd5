"""One smooth equation, fitted to the coefficients and the simulations together."""
