"""Closed forms as LaTeX and source code."""
