"""g(r) and S(k) from a theory, for one size or many."""
