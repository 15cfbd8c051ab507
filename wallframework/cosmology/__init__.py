"""From the wall to the detector: expansion, percolation and gravitational waves."""
