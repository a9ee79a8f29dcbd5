"""A comparison's Dataset: its shape, its file, and its difference from another."""
