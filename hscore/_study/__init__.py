"""Comparisons, checks and archives."""
