"""Phases: minima followed in temperature, critical temperatures, equations of state."""
