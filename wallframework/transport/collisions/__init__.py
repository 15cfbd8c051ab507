"""Leading-logarithm 2 → 2 scattering: matrix elements, and the collision integrals of them."""
