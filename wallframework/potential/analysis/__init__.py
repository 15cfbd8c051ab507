"""Measuring a potential: its domain, scales, noise, vacua and symmetries."""
