"""Theoretical uncertainties, from running the whole chain again."""
