"""The path from which `VelocityBounds` was first released. Friction is in `transport`."""
