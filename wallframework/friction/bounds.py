"""The path from which `VelocityBounds` was first released."""

from wallframework.transport.bounds import VelocityBounds

__all__ = ["VelocityBounds"]
