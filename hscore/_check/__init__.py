"""Judges a user's simulation against a reference."""
