"""Models that are written as a Lagrangian, and all that is derived from one."""
