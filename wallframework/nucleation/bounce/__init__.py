"""Solvers of the O(3) bounce equation."""
