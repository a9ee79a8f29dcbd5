"""Finds the tables in a user's file, and what each column holds."""
