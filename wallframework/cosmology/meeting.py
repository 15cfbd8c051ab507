"""The plasma and the walls at the moment when the bubbles meet."""

import functools
import math
from typing import NamedTuple

import attrs
import numpy as np
import scipy

from wallframework.cosmology.epoch import Epoch
from wallframework.cosmology.reheating import Plasma, reheated
from wallframework.errors import InputError, ModelError, NoWallError
from wallframework.hydro.fluid_profile import FluidProfile
from wallframework.hydro.matched_wall import MatchedWall, Regime
from wallframework.nucleation.rate import Exponent
from wallframework.thermo.equation_of_state import EquationOfState
from wallframework.thermo.fluid import PowerLawFluid
from wallframework.thermo.transition import Transition, strength
from wallframework.transport.eigenstates import Eigenstates
from wallframework.transport.relaxation import estimate_for
from wallframework.transport.runaway import RunawayLimit, runaway_limit
from wallframework.wall.attainability import ULTRARELATIVISTIC
from wallframework.wall.walls import Walls, velocity_of
from wallframework.warning_codes import Code, CodedWarning

_UNRESOLVED = 1e-10  # the 1 − v_w below which the matching gives every hybrid the same velocity
_FREE_PATH = 100.0  # the order of magnitude of a weakly coupled particle's mean free path, times T


class Shell(NamedTuple):
    """The fluid around one bubble, and the two phases that it was solved with."""

    profile: FluidProfile
    transition: Transition
    warnings: tuple[CodedWarning, ...] = ()


@attrs.frozen(eq=False)
class Meeting:
    """At T_p, with a ``given`` v_w or with the solver's own. Each part is solved when asked for."""

    epoch: Epoch
    temperature: float
    given: float | None

    @functools.cached_property
    def plasmas(self) -> tuple[Plasma, Plasma]:
        """The false and the true phase."""
        pair = self.epoch.curve.pair
        false, true = (
            Plasma.of(p, self.temperature, pair.vacuum_energy) for p in (pair.false, pair.true)
        )
        return false, true

    @property
    def alpha(self) -> float:
        false, true = self.plasmas
        return strength(false.enthalpy, true.enthalpy, true.pressure - false.pressure, 3.0)

    @functools.cached_property
    def reheating(self) -> tuple[Plasma, bool]:
        return reheated(self.epoch.decay, self.plasmas[0])

    @functools.cached_property
    def exponent(self) -> Exponent:
        return self.epoch.curve.leading_at(self.temperature)

    @functools.cached_property
    def walls(self) -> Walls | None:
        """None if v_w is known without them."""
        if self.given is not None:
            return None
        try:
            return self.epoch.walls_at(self.temperature)
        except ModelError:  # a supercooled true phase need not be a fluid
            if self.epoch.has_run_away(self.temperature):
                return None
            raise

    @property
    def velocity(self) -> float:
        return velocity_of(self.walls, self.walls.chosen) if self.walls else self.given or 1.0

    @property
    def runs_away(self) -> bool:
        return self.given is None and self.stationary is None

    @functools.cached_property
    def stationary(self) -> MatchedWall | None:
        """The solver's stationary wall, unless only a heated shell that cannot form holds it."""
        wall = self.walls.chosen.settled if self.walls else None
        if wall is None or not self._has_too_thin_a_shell(wall):
            return wall
        return wall if self.runaway_limit and self.runaway_limit.stopped else None

    @functools.cached_property
    def runaway_limit(self) -> RunawayLimit | None:
        """None if the particles' masses are not known."""
        try:
            species = estimate_for(self.epoch.solver.friction).species
            return runaway_limit(Eigenstates.of(self.transition, species))
        except (InputError, ModelError):
            return None

    def _has_too_thin_a_shell(self, wall: MatchedWall) -> bool:
        """The shock is slower than light, so it leads by under (1 − v_w) R, with R ≈ 3/β."""
        if wall.regime is not Regime.HYBRID or wall.velocity <= ULTRARELATIVISTIC:
            return False
        t_p, cosmology = self.temperature, self.epoch.curve.cosmology
        hubble = math.exp(cosmology._log_hubble_rate(t_p, self.plasmas[0].energy))
        radius = 3 / (hubble * max(t_p * self.exponent.slope, 3.0))
        return 1 - wall.velocity < max(_UNRESOLVED, _FREE_PATH / (t_p * radius))

    @functools.cached_property
    def transition(self) -> Transition:
        if self.walls:
            return self.walls.transition
        return self.epoch.decay.transition_at(self.temperature)[0]

    @functools.cached_property
    def shell(self) -> Shell:
        """Raises `NoWallError` if no fluid can surround a wall of this speed."""
        solver = self.epoch.solver
        try:
            if (walls := self.walls) is None:
                return Shell(solver.fluid_at(self.transition, self.velocity), self.transition)
            walls, wall = (walls, self.stationary) if self.stationary else walls.at_velocity(1.0)
            return Shell(solver.hydro.profile(walls.transition, wall), walls.transition)
        except (NoWallError, ModelError) as error:
            if (template := self._with_constant_sound_speeds()) is None:
                raise NoWallError(str(error)) from error
            warning = Code.CONSTANT_SOUND_SPEEDS.warning(
                f"{error} So the fluid around the wall is solved with constant sound speeds."
            )
        return Shell(solver.fluid_at(template, self.velocity), template, (warning,))

    @functools.cached_property
    def blocked(self) -> float:
        """f = (3/v_w³) ∫ ξ² (1 − Γ(T(ξ))/Γ(T)) dξ over the heated shell (arXiv:2205.04097)."""
        if self.velocity == 1 or (profile := self.shell.profile).shock_position is None:
            return 0.0
        ahead = np.flatnonzero(profile.xi == profile.wall.velocity)[-1]
        rates = self.epoch.curve.log_rate(np.append(profile.temperature[ahead:], self.temperature))
        lost = -np.expm1(np.minimum(rates[:-1] - rates[-1], 0.0))
        return float(scipy.integrate.trapezoid(lost, profile.xi[ahead:] ** 3)) / self.velocity**3

    def _with_constant_sound_speeds(self) -> Transition | None:
        """Each phase continued from its state at T_p, or the true one from that after reheating."""
        false, true = self.plasmas
        if not _is_fluid(true) or self.alpha > 1:  # behind such a wall, T is far above T_p
            true = self.reheating[0]
        if not (_is_fluid(false) and _is_fluid(true)):
            return None
        behind = _continued(true)
        if self.alpha > 1 and behind.vacuum_energy < 0:
            # The bubble's cold core would have a negative energy, and the flow more than there is.
            behind = attrs.evolve(behind, power=true.enthalpy / true.pressure, vacuum_energy=0.0)
        fluids = EquationOfState(_continued(false), behind)
        return Transition.of_fluids(fluids, self.temperature, self.epoch.curve.accuracy)


def _is_fluid(plasma: Plasma) -> bool:
    return plasma.entropy > 0 and plasma.capacity > 0 and math.sqrt(plasma.sound_speed_squared) < 1


def _continued(plasma: Plasma) -> PowerLawFluid:
    power = 1 + 1 / plasma.sound_speed_squared
    vacuum_energy = plasma.enthalpy / power - plasma.pressure
    return PowerLawFluid(
        enthalpy=plasma.enthalpy,
        reference=plasma.temperature,
        power=power,
        vacuum_energy=vacuum_energy,
    )
