"""The path from which `GravitationalWaves` was first released."""

from wallframework.gw.waves import GravitationalWaves

__all__ = ["GravitationalWaves"]
