"""The effective potential V(φ, T): the schemes that build it, and the analysis of its scales."""
