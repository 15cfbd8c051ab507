"""The friction that the Boltzmann equation gives."""

from collections.abc import Iterable, Sequence
from typing import Any

import attrs
import numpy as np

from wallframework._numerics import Array
from wallframework.errors import InputError, unknown_name
from wallframework.hydro.matched_wall import MatchedWall
from wallframework.hydro.solver import HydroSolver
from wallframework.model.calls import require_positive
from wallframework.model.matrix_elements import MatrixElements
from wallframework.thermo.transition import Transition
from wallframework.transport.boltzmann.drag import COARSE, BoltzmannDrag, Resolution
from wallframework.transport.boltzmann.plasma import MOST_SPECIES, Plasma
from wallframework.transport.boltzmann.schemes import DEFAULT, SCHEMES
from wallframework.transport.collisions.particles import Particle
from wallframework.wall.friction import Drag, Friction

_FEW = 3  # species, for which a larger basis costs little
_RARE = 2e-3  # a rate over T, at which a particle crosses a usual wall without a collision


def _names(given: Iterable[str] | str | None) -> tuple[str, ...] | None:
    if given is None:
        return None
    names = (given,) if isinstance(given, str) or not np.iterable(given) else tuple(given)
    if not all(isinstance(name, str) for name in names):
        raise InputError(f"Expected a list of names, not {given!r}.")
    return names


def _positive(factor: Any) -> float:
    return require_positive("collision_factor", factor)


@attrs.frozen
class BoltzmannFriction(Friction):
    r"""The true wall velocity, from the linearised Boltzmann equation.

    It is registered as ``"boltzmann"``.

    $$\left(p\cdot\partial + \tfrac12\,\partial_\mu m^2\,\partial_{p_\mu}\right)
    (f_\mathrm{eq} + \delta f) = -C[\delta f],\qquad
    \phi_i'' = \frac{\partial V}{\partial\phi_i}
    + \sum_a \frac{N_a}{2}\frac{\partial m_a^2}{\partial\phi_i}
    \int\frac{d^3p}{(2\pi)^3E}\,\delta f_a$$

    Both are solved together with the conservation of energy and momentum, in momentum space and
    with no ansatz for the fields. The equations are those of arXiv:2411.04970. The collisions are
    the 2 → 2 processes at leading logarithm, derived from the model's Lagrangian.

    Parameters
    ----------
    out_of_equilibrium : list of str, optional
        The species that leave equilibrium, by the names that `matrix_elements` prints, such as
        ``"top"``, ``"W"`` and ``"Z"``. By default each that has 1 % or more of the friction.
    interactions : list of str, optional
        The couplings that make the collisions and the thermal masses: the names of gauge groups,
        ``"yukawa"``, ``"cubic"`` and ``"quartic"``. By default all.
    scheme : {"asymptotic", "wallgo"}, optional
        How the leading logarithm is cut off, and how masses enter. The default has asymptotic
        thermal masses in the propagators and in the bosons' energies, and conserves the number of
        massive particles. ``"wallgo"`` makes the choices of WallGo 1.1, for comparison, its tanh
        ansatz for the fields among them.
    collision_factor : float, optional
        Multiplies every collision rate. LTE is its infinite limit.
    matrix_elements : MatrixElements, optional
        Those of the model's own ``species``, in place of the derived ones.

    Raises
    ------
    InputError
        If the scheme is unknown. A run raises it for an unknown species or interaction, and for a
        model that has neither a Lagrangian nor matrix elements.

    Examples
    --------
    >>> pipeline = wf.WallVelocityPipeline(friction="boltzmann")
    >>> result = pipeline.run(wf.load_model("real-singlet"))
    >>> result.wall_velocity < result.exact_wall_velocity
    True
    """

    out_of_equilibrium: tuple[str, ...] | None = attrs.field(default=None, converter=_names)
    interactions: tuple[str, ...] | None = attrs.field(default=None, converter=_names)
    scheme: str = attrs.field(default=DEFAULT)
    collision_factor: float = attrs.field(default=1.0, converter=_positive, kw_only=True)
    matrix_elements: MatrixElements | None = attrs.field(default=None, kw_only=True)
    solution = "solution of the Boltzmann equation"

    def __attrs_post_init__(self) -> None:
        if self.scheme not in SCHEMES:
            raise unknown_name("scheme", self.scheme, SCHEMES)
        if not isinstance(self.matrix_elements, MatrixElements | None):
            raise InputError(
                f"matrix_elements must be MatrixElements, not {self.matrix_elements!r}."
            )

    def entropy_gain(
        self, transition: Transition, hydro: HydroSolver, walls: Sequence[MatchedWall]
    ) -> Array:
        return self.acting_on(transition, hydro).entropy_gain(walls)

    def acting_on(self, transition: Transition, hydro: HydroSolver) -> Drag:
        plasma, scheme = self._plasma(transition), SCHEMES[self.scheme]
        particles = plasma.chosen(self.out_of_equilibrium, scheme)
        if len(particles) > MOST_SPECIES:
            raise InputError(
                f"At most {MOST_SPECIES} species can leave equilibrium, not {len(particles)}."
            )
        is_ballistic = 0 < len(particles) <= _FEW and self._is_ballistic(plasma, particles)
        resolution = Resolution.at(transition.accuracy, is_ballistic)
        return BoltzmannDrag(
            transition, hydro, self, plasma, particles, scheme, resolution, self.collision_factor
        )

    def _is_ballistic(self, plasma: Plasma, particles: Sequence[Particle]) -> bool:
        rates = plasma.rates(tuple(particles), SCHEMES[self.scheme], COARSE.size)
        all_scatter = rates.members.any(axis=0).all()
        return not (all_scatter and self.collision_factor * rates.slowest > _RARE)

    def _plasma(self, transition: Transition) -> Plasma:
        if not transition.has_potential:
            raise InputError(
                "The Boltzmann equation needs a model, and an equation of state has no fields."
            )
        t_n = transition.nucleation_temperature
        ends = transition.end_points(np.array([t_n]), np.array([transition.reference]))
        false, true = (end.astype(float) for end in ends)
        return Plasma.of(
            transition.potential, false, true, t_n, self.interactions, self.matrix_elements
        )
