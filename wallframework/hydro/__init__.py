"""The fluid equations: inside the wall, and in the self-similar waves around it."""
