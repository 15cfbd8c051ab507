"""The fluid equations: inside the wall, and in the self-similar flow around it."""
