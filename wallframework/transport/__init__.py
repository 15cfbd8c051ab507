"""Walls out of equilibrium: friction, the bounds on v_w, and what stops a runaway."""
