"""Gravitational waves: their source, their spectrum and the detectors."""
