"""The linearised Boltzmann equation, solved together with the fields and the fluid."""
