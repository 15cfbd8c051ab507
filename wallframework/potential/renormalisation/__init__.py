"""Counterterms that keep the tree-level vacuum and its masses."""
