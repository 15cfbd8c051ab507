"""One bubble in real time: its fields and fluid, in spherical symmetry."""
