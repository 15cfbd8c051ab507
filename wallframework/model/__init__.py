"""Models, their particle species, and the effective potential with its derivatives."""
