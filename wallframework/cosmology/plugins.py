"""The path from which `Source` was first released."""

from wallframework.gw.source import Source

__all__ = ["Source"]
