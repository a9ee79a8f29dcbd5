"""Power series, roots and quadrature on arrays with a leading sample axis."""
