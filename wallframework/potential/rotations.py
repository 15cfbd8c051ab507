"""Continuous symmetries. Those of canonical fields are rotations about a point."""

import attrs
import numpy as np
import scipy

from wallframework._numerics import Array


@attrs.frozen(eq=False)
class Rotations:
    """V is unchanged by δφ = A (φ − pivot), for each antisymmetric A in ``generators``."""

    generators: Array  # (count, n, n)
    pivot: Array  # (n, 1)

    def tangents(self, fields: Array) -> Array:
        """The Goldstone directions (count, n, M), each as long as the radius of its orbit."""
        return self.generators @ (fields - self.pivot)

    def gauge_fixing(self, fields: Array) -> Array:
        """A mass matrix (n, n, M) for the Goldstone directions, as an R_ξ gauge gives."""
        tangents = self.tangents(fields)
        return np.einsum("aim,ajm->ijm", tangents, tangents)

    def fixed_part(self, fields: Array) -> Array:
        """The nearest points that every rotation leaves in place."""
        moving = np.hstack(list(self.generators))
        return fields - moving @ np.linalg.lstsq(moving, fields - self.pivot, rcond=1e-6)[0]

    def turn(self, angles: Array, fields: Array) -> Array:
        rotation = scipy.linalg.expm(np.tensordot(angles, self.generators, axes=1))
        return self.pivot + rotation @ (fields - self.pivot)

    def orbit(self, point: Array, count: int) -> Array:
        """This many points that are equivalent to a point (n, 1), spread over its orbit."""
        angles = np.random.default_rng(0).uniform(-np.pi, np.pi, (count, len(self.generators)))
        return np.hstack([self.turn(row, point) for row in angles])

    def nearest(self, point: Array, target: Array) -> Array:
        """The point on the orbit of a point (n, 1) that is closest to the target."""
        images = np.hstack([point, self.orbit(point, 16)])
        distances = np.linalg.norm(images - target, axis=0)
        if np.ptp(distances) < 1e-6 * distances[0]:
            return point
        point = images[:, [distances.argmin()]]
        for _ in range(30):
            # Newton's method on the overlap with the target, whose curvature takes both tangents.
            own, other = self.tangents(point)[..., 0], self.tangents(target)[..., 0]
            overlap = own @ other.T
            curvatures, basis = np.linalg.eigh(overlap + overlap.T)
            gradient = basis.T @ own @ (target - self.pivot)[:, 0]
            stiff = np.abs(curvatures) > 1e-12 * np.abs(curvatures).max()
            step = np.divide(2 * gradient, np.abs(curvatures), out=0 * gradient, where=stiff)
            point = self.turn(basis @ step.clip(-0.5, 0.5), point)
            if np.abs(step).max() < 1e-9:
                break
        return point
