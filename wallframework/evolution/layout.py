"""What the mesh and its compiled kernel must agree on."""

GHOSTS = 4  # cells at each end, which the differences of eighth order reach into
