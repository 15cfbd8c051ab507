"""V(φ, T) and its derivatives: loops, thermal functions and counterterms."""
