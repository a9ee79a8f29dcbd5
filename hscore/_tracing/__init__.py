"""Runs a user's NumPy formula on stand-ins for η, for its derivatives, series and domain."""
