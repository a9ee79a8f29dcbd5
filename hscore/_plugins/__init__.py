"""Hooks, what they return, and how the host finds them."""
