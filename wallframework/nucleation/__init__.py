"""Bubble nucleation: the bounce action, T_n and β/H."""
