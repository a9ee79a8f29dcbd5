"""Thermodynamics and error bars, derived from a form."""
