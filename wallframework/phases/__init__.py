"""The domain, scales and noise of a potential; its minima, phases and equations of state."""
