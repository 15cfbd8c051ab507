"""The wall that the Boltzmann equation gives, with its errors."""

import functools
from typing import Any

import attrs
import numpy as np
import scipy

from wallframework._numerics import Array, length
from wallframework.errors import NoWallError, NumericalError, stage, unknown_name
from wallframework.hydro.matched_wall import MatchedWall
from wallframework.model.matrix_elements import MatrixElements
from wallframework.transport.boltzmann.drag import COARSE, BoltzmannDrag
from wallframework.transport.boltzmann.schemes import SCHEMES
from wallframework.transport.boltzmann.solver import Solved
from wallframework.wall.exact import ExactWall
from wallframework.wall.stationary import LUMINAL
from wallframework.wall.walls import Walls, velocity_of

_BETWEEN = 6  # points of a profile for each of the mesh
_SLOWER = 0.98  # the wall from which the slope of the net pressure is taken


@attrs.frozen(eq=False, repr=False, slots=False)
class BoltzmannWall:
    """The slowest stable wall with `BoltzmannFriction`: who slows it, and how well v_w is known.

    `WallVelocityResult.boltzmann` gives it. The errors are computed when they are first asked for.
    What describes the inside of the wall raises `NoWallError` if the wall runs away.

    Examples
    --------
    >>> friction = wf.BoltzmannFriction(["top"])
    >>> wall = wf.WallVelocityPipeline(friction=friction).run(wf.load_model("z2-singlet")).boltzmann
    >>> low, high = wall.scheme_range
    >>> wall.species, low < wall.velocity < high
    (('top',), True)
    """

    _walls: Walls
    _drag: BoltzmannDrag

    @property
    def velocity(self) -> float:
        """v_w, which is 1 for a runaway."""
        return velocity_of(self._walls, self._walls.chosen)

    @property
    def species(self) -> tuple[str, ...]:
        """The names of the species that are out of equilibrium."""
        return tuple(particle.name for particle in self._drag.particles)

    @property
    def shares(self) -> dict[str, float]:
        """Each species' share of the entropy that the wall makes, largest first."""
        if not self._has_inside:
            return {}
        shares = (self._solved.evaluation.gains / self._solved.gain).tolist()
        return dict(sorted(zip(self.species, shares, strict=True), key=lambda pair: -pair[1]))

    @property
    def matrix_elements(self) -> MatrixElements:
        """The processes in which these species take part."""
        return self._drag.plasma.elements(self._drag.scheme, self.species)

    @functools.cached_property
    @stage("friction")
    def variations(self) -> dict[str, float | None]:
        """v_w with each choice that the leading logarithm leaves open. None where one fails.

        They are the other scheme, and all collision rates doubled and halved. Each is solved in a
        small basis on the result's own profile, and shifted by what that changes in the result.
        """
        drag = self._drag
        changes: dict[str, dict[str, Any]] = {
            f"scheme {name}": {"scheme": scheme}
            for name, scheme in SCHEMES.items()
            if scheme != drag.scheme
        }
        changes["collisions × 2"] = {"rate_factor": 2 * drag.rate_factor}
        changes["collisions / 2"] = {"rate_factor": drag.rate_factor / 2}
        own, upper = self._coarse_velocity(), self._upper_bound
        shift = self.velocity - own if own and max(own, self.velocity) < 1 else 0.0
        found = {label: self._coarse_velocity(**change) for label, change in changes.items()}
        return {
            label: v if v in (None, 1.0) else min(max(v + shift, v / 2), upper)
            for label, v in found.items()
        }

    @property
    def scheme_range(self) -> tuple[float, float]:
        """The least and the greatest v_w among the `variations`. This is the error to quote."""
        known = [self.velocity, *filter(None, self.variations.values())]
        return min(known), max(known)

    @functools.cached_property
    @stage("friction")
    def truncation_error(self) -> float:
        """The numerical error of v_w, from a smaller basis on a coarser mesh and a larger basis."""
        if not self._has_inside:
            return 0.0
        wall, drag = self._solved.wall, self._drag
        slower = self._walls.at_velocity(_SLOWER * wall.velocity)[1]
        slope = abs(drag.excess(slower) / drag.excess(wall) - 1) / (wall.velocity - slower.velocity)
        return min(drag.truncation(self._solved) / slope, self.velocity)

    @property
    def z(self) -> Array:
        """The mesh, in 1/energy. The false phase is at large z."""
        return self._solved.profile.z

    @property
    def departure(self) -> dict[str, Array]:
        """For each species, the root mean square of δf/f(1 ± f) over the momenta, at each `z`."""
        rows = self._solved.equations.mesh.continuous(self._solved.departure.T)[1].T
        return dict(zip(self.species, rows, strict=True))

    @property
    def widths(self) -> Array:
        """For each field, the L of the tanh(z/L) with the same gradient energy, in 1/energy."""
        equations = self._solved.equations
        energies = equations.mesh.weights @ self._solved.state.gradient**2
        jumps = np.subtract(*equations.sides.fields)
        with np.errstate(invalid="ignore"):  # a field that stays where it is has no width
            return jumps**2 / (3 * energies * equations.unit)

    def distribution(self, species: str, momentum: Any, cosine: Any) -> Array:
        """Give a species' departure from equilibrium in momentum space.

        Parameters
        ----------
        species : str
            One of the `species`.
        momentum : float or array_like
            p/T_n, in the frame in which the wall has the mean rapidity of v₊ and v₋.
        cosine : float or array_like
            p_z/p in that frame.

        Returns
        -------
        ndarray
            δf, with `z` as its first axis and the shape of the momenta after it.

        Raises
        ------
        InputError
            If this species is not out of equilibrium.
        """
        if species not in self.species:
            raise unknown_name("species", species, self.species)
        solved, index = self._solved, self.species.index(species)
        p, cosine = np.broadcast_arrays(np.asarray(momentum, float), np.asarray(cosine, float))
        values = solved.equations.kinetics.distribution(
            solved.state.coefficients[:, index],
            solved.evaluation.masses[index],
            index,
            p.ravel(),
            cosine.ravel(),
        )
        return solved.equations.mesh.continuous(values)[1].reshape(-1, *p.shape)

    def to_dict(self) -> dict[str, Any]:
        """Give the species, their shares and the errors as plain JSON data.

        Returns
        -------
        dict
            ``species``, ``shares``, ``scheme_range``, ``variations`` and ``truncation_error``.
        """
        return {
            "species": list(self.species),
            "shares": self.shares,
            "scheme_range": list(self.scheme_range),
            "variations": self.variations,
            "truncation_error": self.truncation_error,
        }

    def __repr__(self) -> str:
        low, high = self.scheme_range
        failed = [label for label, velocity in self.variations.items() if velocity is None]
        shares = [f"{name} {share:.0%}" for name, share in self.shares.items()]
        rows = {
            "scheme range": f"{low:.3g} to {high:.3g}"
            + (f" (without {', '.join(failed)}, which failed)" if failed else ""),
            "truncation": f"± {self.truncation_error:.1g}",
            "friction from": ", ".join(shares or self.species) or "nothing",
        }
        return "\n".join(f"  {label:<16} {text}" for label, text in rows.items())

    @property
    def _has_inside(self) -> bool:
        return bool(self._walls.chosen.settled and self._drag.particles)

    @functools.cached_property
    def _solved(self) -> Solved:
        if not self._has_inside:
            raise NoWallError("No stationary wall has a species that is out of equilibrium.")
        assert self._walls.chosen.settled
        return self._drag.nearest(self._walls.chosen.settled)

    @property
    def _fastest(self) -> MatchedWall:
        samples = [sample for branch in self._walls.branches for sample in branch.samples]
        return [s for s in samples if isinstance(s, MatchedWall) and s.velocity < LUMINAL][-1]

    @property
    def _upper_bound(self) -> float:
        return self._walls.exact.settled.velocity if self._walls.exact.settled else 1.0

    def _coarse_velocity(self, **changes: Any) -> float | None:
        profile = self._solved.profile if self._has_inside else self._drag.guess(self._fastest)
        drag = self._drag.variant(resolution=COARSE, profile=profile, **changes)
        walls = attrs.evolve(self._walls, nucleated=None, beyond=())
        try:
            walls = walls.with_friction(lambda *_: drag, slowest_only=True)
            return velocity_of(walls, walls.chosen)
        except NumericalError:
            return None


def boltzmann_wall(walls: Walls | None) -> BoltzmannWall | None:
    if walls is None or not isinstance(walls.drag, BoltzmannDrag):
        return None
    return BoltzmannWall(walls, walls.drag)


def profile_of(drag: BoltzmannDrag, wall: MatchedWall) -> ExactWall:
    if not (solved := drag.at(wall)).has_own_profile:
        raise NumericalError(
            "exact wall",
            f"the profile near v_w = {wall.velocity:.6g} does not converge, as happens where the "
            "flow reaches a sonic point.",
        )
    mesh, unit, state = solved.equations.mesh, solved.equations.unit, solved.state
    (nodes, fields), (_, slopes), (_, fluid) = map(
        mesh.continuous, (state.fields, state.gradient, state.fluid)
    )
    marks = np.arange((len(nodes) - 1) * _BETWEEN + 1) / _BETWEEN
    z = np.interp(marks, np.arange(len(nodes)), nodes)
    gradient = scipy.interpolate.Akima1DInterpolator(nodes, slopes, method="makima")(z).T
    path = scipy.interpolate.CubicHermiteSpline(nodes, fields, slopes)(z).T
    warmth, rapidity = scipy.interpolate.PchipInterpolator(nodes, fluid)(z).T
    width = float(length(np.diff(path)).sum() / (2 * length(gradient).max()))
    return ExactWall(
        wall,
        z / unit,
        path * unit,
        gradient * unit**2,
        np.exp(warmth) * unit,
        np.tanh(rapidity),
        width / unit,
    )
