"""Matched walls, the net pressure on them, and the exact profile."""
