"""The phases of a potential: tracing them in T, finding those that coexist, and comparing them."""
