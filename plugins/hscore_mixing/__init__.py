"""Mixing rules: from the pure fluid to an additive mixture."""
