"""The two phases as fluids: equations of state, the transition, and the universe around it."""
