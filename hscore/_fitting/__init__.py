"""The constants of a formula, found by least squares."""
