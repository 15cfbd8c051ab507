"""An estimate of the true friction, between none and the ballistic one."""

import math
import numbers
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from wallframework._numerics import TINY, Array, length
from wallframework.errors import InputError, unknown_name
from wallframework.hydro.matched_wall import MatchedWall
from wallframework.hydro.solver import HydroSolver
from wallframework.model.calls import require_positive
from wallframework.model.particles import particle_of
from wallframework.model.species import TOP, WEAK_BOSON, Species
from wallframework.thermo.transition import Transition
from wallframework.transport.ballistic import ballistic_gains
from wallframework.transport.eigenstates import Eigenstates, Listed
from wallframework.transport.profiles import Cells, ProfileDrag, middles, per_entropy_flux
from wallframework.wall.friction import Drag, Friction
from wallframework.warning_codes import Code, CodedWarning

# HydrodynamicsFOPT's fits to WallGo's collision terms, in units of 1/T.
# The top's two chiralities have six degrees of freedom each.
_FITTED = {TOP: (20.791 + 58.980) / 2, WEAK_BOSON: 80.252}
_LONGEST = 1e100  # stands for a τ that is infinite
_NOTABLE = 0.01  # of σ: the least that a default time must add to be worth a warning
_LADDER = 40 * np.exp(-0.5 * np.arange(30))[:, None, None]  # momenta over T


@attrs.frozen
class RelaxationFriction(Friction):
    r"""An estimate of the friction from relaxation times, after HydrodynamicsFOPT by B. Laurent.

    $$\sigma_\mathrm{near} = \frac{1}{s_+\gamma_+v_+}\sum_i n_i\tau_i\int dz
    \left(\frac{dm_i^2}{dz}\right)^2\frac{(\gamma v)^2}{8\pi^2T^3}
    \int dp\,\frac{p^2}{E^2}f(1 \pm f), \qquad
    \frac{1}{\sigma} = \frac{1}{\sigma_\mathrm{near}} + \frac{1}{\sigma_\mathrm{ballistic}}$$

    It is evaluated on the solved profile of the wall. No Boltzmann equation is solved.

    Parameters
    ----------
    times : float or mapping of str to float, optional
        τ in units of 1/T, by the species' names, or one for all. The top quark and the weak bosons
        have fitted defaults. Any other species takes τ = 8π/c⁴, where c² = Δm²/Δφ² is its own
        coupling, and is limited by its own ballistic friction.
    species : callable or sequence of Species, optional
        As for `BallisticFriction`.
    width : float, optional
        L of a profile tanh(z/L), in 1/energy. Only an equation of state needs it and takes it.

    Raises
    ------
    InputError
        If a time is negative, or the width is not positive.

    Examples
    --------
    >>> pipeline = wf.WallVelocityPipeline(friction=wf.RelaxationFriction(times=30.0))
    >>> print(f"{pipeline.run(wf.load_model('sm-singlets'), 117.0).wall_velocity:.2f}")
    0.07
    """

    times: Mapping[str, float] | float | None = attrs.field(default=None)
    species: Listed = attrs.field(default=None, kw_only=True)
    width: float | None = attrs.field(default=None, kw_only=True)

    solution = "estimate, from relaxation times,"

    @times.validator
    def _not_negative(self, _: Any, times: Any) -> None:
        for time in (
            times.values() if isinstance(times, Mapping) else [] if times is None else [times]
        ):
            if not (isinstance(time, numbers.Real) and float(time) >= 0):
                raise InputError(
                    f"A relaxation time must be a number that is not negative, not {time!r}."
                )
        if self.width is not None:
            require_positive("width", self.width)

    def entropy_gain(
        self, transition: Transition, hydro: HydroSolver, walls: Sequence[MatchedWall]
    ) -> Array:
        return self.acting_on(transition, hydro).entropy_gain(walls)

    def acting_on(self, transition: Transition, hydro: HydroSolver) -> Drag:
        eigenstates = Eigenstates.of(transition, self.species)
        if transition.has_potential == (self.width is not None):
            raise InputError(
                "The estimate needs the wall's profile. A model's is solved for, and takes no "
                "width; for an equation of state give its width=."
            )
        names = {species.name for species in eigenstates.species}
        if isinstance(self.times, Mapping) and (unknown := set(self.times) - names):
            raise unknown_name("species", unknown.pop(), names)
        given = np.array([self._time(species) for species in eigenstates.species])
        guessed = np.isnan(given)
        times = np.where(guessed, _default_times(eigenstates, guessed), given).clip(0, _LONGEST)
        return _RelaxationDrag(transition, hydro, self, eigenstates, times, guessed)

    def _time(self, species: Species) -> float:
        given = self.times.get(species.name) if isinstance(self.times, Mapping) else self.times
        if given is not None:
            return float(given)
        return _FITTED.get(particle_of(species), math.nan)


def _default_times(eigenstates: Eigenstates, needed: Array) -> Array:
    """One over the rate c⁴T/8π at which a species' own coupling scatters it."""
    transition = eigenstates.transition
    if not transition.has_potential:
        if needed.any():
            index = needed.argmax()
            raise InputError(
                "An equation of state does not tell the coupling of "
                f"{eigenstates.species[index].name}, so give its relaxation time in times=."
            )
        return np.zeros(len(needed))
    at = np.array([transition.nucleation_temperature])
    jump = float(length(np.subtract(*transition.end_points(at, at)))[0])
    couplings = np.subtract(*eigenstates.at_temperatures(at, at))[:, 0] / jump**2
    return 8 * math.pi / (couplings**2 + 1 / _LONGEST)


@attrs.frozen(eq=False)
class _RelaxationDrag(ProfileDrag):
    friction: RelaxationFriction
    eigenstates: Eigenstates
    times: Array
    guessed: Array

    def near_equilibrium(self, wall: MatchedWall, cells: Cells) -> Array:
        eigenstates = self.eigenstates
        masses = np.maximum(eigenstates.along(cells.fields, cells.shares), 0.0)
        response = _response(middles(masses) / cells.temperature**2, eigenstates.statistics)
        weights = cells.speed**2 / (8 * math.pi**2 * cells.temperature**2 * cells.widths)
        sums = (np.diff(masses) ** 2 * response) @ weights
        return per_entropy_flux(wall) * eigenstates.dof[:, 0] * self.times * sums

    def combined(self, walls: Sequence[MatchedWall], near: Array) -> Array:
        return self._parts(walls, near).sum(axis=-1)

    def cells(self, wall: MatchedWall) -> Cells:
        if (width := self.friction.width) is None:
            return super().cells(wall)
        x = np.linspace(-8, 8, 321)
        return Cells.of(wall, width * x, (1 - np.tanh(x))[None] / 2)

    def warnings(self, solutions: Sequence[MatchedWall]) -> list[CodedWarning]:
        notes = super().warnings(solutions)
        if solutions:
            wall = solutions[0]
            parts = self._parts(
                [wall], self.near_equilibrium(wall, self._borrowed(wall, [wall]))[None]
            )[0]
            shares = parts[1:] / (parts.sum() + TINY)
        else:
            shares = np.ones(self.guessed.sum())
        rows = zip(np.flatnonzero(self.guessed), shares, strict=True)
        if listed := [
            f"{self.eigenstates.species[k].name} ({self.times[k]:.2g}/T)"
            for k, share in rows
            if share > _NOTABLE
        ]:
            part = f"{shares.sum():.0%} of the estimate's friction" if solutions else "The estimate"
            text = (
                f"{part} rests on default relaxation times, guessed from the species' own "
                f"couplings: {'; '.join(listed)}. RelaxationFriction takes yours."
            )
            notes.append(Code.GUESSED_RELAXATION_TIMES.warning(text))
        return notes

    def _borrowed(self, wall: MatchedWall, among: Sequence[MatchedWall]) -> Cells:
        return self.cells(wall) if self.friction.width else super()._borrowed(wall, among)

    def _parts(self, walls: Sequence[MatchedWall], near: Array) -> Array:
        """σ of all species with known times, and then of each other one."""
        grouping = np.column_stack([~self.guessed, np.eye(len(self.guessed))[:, self.guessed]])
        near, ballistic = near @ grouping, ballistic_gains(self.eigenstates, walls)[0].T @ grouping
        return near * ballistic / (near + ballistic + TINY)


def _response(y: Array, statistics: Array) -> Array:
    """∫dp (p²/E²) f (1 − a f) / T at m²/T² = y, by the trapezoid rule in ln p."""
    squares = _LADDER**2 + y
    decay = np.exp(-np.sqrt(squares))
    return 0.5 * (_LADDER**3 / squares * decay / (1 + statistics * decay) ** 2).sum(axis=0)


def estimate_for(friction: Friction | None) -> RelaxationFriction:
    """The estimate that goes with a pipeline's friction: itself, or one with its species."""
    if isinstance(friction, RelaxationFriction):
        return friction
    return RelaxationFriction(species=getattr(friction, "species", None))
