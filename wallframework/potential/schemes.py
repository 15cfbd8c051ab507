"""The strategy that turns a model into its effective potential."""

import abc

import attrs
import numpy as np

from wallframework._numerics import Array, length
from wallframework._numerics.tolerances import TOLERANCES
from wallframework.errors import (
    InputError,
    ModelError,
    PluginError,
    UnboundedError,
    WallFrameworkError,
)
from wallframework.model import calls
from wallframework.model.base import PotentialModel, ThermalModel
from wallframework.model.lagrangian.model import LagrangianModel
from wallframework.model.own_code import located
from wallframework.potential.analysis.analyse import (
    HUGE_CONSTANT,
    PotentialAnalysis,
    analyse,
    as_polynomial,
)
from wallframework.potential.analysis.edges import within_its_edges
from wallframework.potential.analysis.noise import with_enough_precision
from wallframework.potential.analysis.precision import hidden_sector_warnings
from wallframework.potential.analysis.symmetry import continuous_symmetries
from wallframework.potential.analysis.vacua import (
    Vacua,
    cold_temperature,
    find_vacua,
    named_minimum,
)
from wallframework.potential.capabilities import KnownVacua
from wallframework.potential.effective import EffectivePotential
from wallframework.potential.lagrangian import LagrangianPotential, named_vacuum
from wallframework.potential.one_loop import OneLoopPotential
from wallframework.potential.renormalisation.by_masses import on_shell
from wallframework.potential.renormalisation.physical_vacuum import choose_vacuum
from wallframework.potential.sampled import SampledPotential
from wallframework.potential.scales import Scales
from wallframework.potential.snapshot import private_copy
from wallframework.potential.symbolic import with_symbolic_counterterms, with_symbolic_table
from wallframework.registry import Strategy, resolve_strategy
from wallframework.warning_codes import CodedWarning

#: A potential with its counterterms, the vacuum (n, 1) that they keep, and warnings.
_Renormalised = tuple[OneLoopPotential, Array, tuple[CodedWarning, ...]]


class PotentialScheme(Strategy):
    """The strategy that turns a model into its effective potential V(φ, T).

    A subclass must define `build`, in one of two ways. It can pass any function V(φ, T) to
    `potential_from_function`, or pass a changed model to `OneLoop`. Both can give masses, and both
    run in compiled code if what they are given is a polynomial.

    Examples
    --------
    The tree potential with the leading thermal masses of a list of bosons:

    >>> class MeanField(wf.PotentialScheme):
    ...     def build(self, model):
    ...         def potential(fields, t):
    ...             masses = sum(s.dof * s.mass_squared for s in model.species(fields))
    ...             return model.tree_potential(fields) + masses * t**2 / 24
    ...
    ...         return wf.potential_from_function(model, potential, light_dof=106.75)
    >>> pipeline = wf.WallVelocityPipeline(potential=MeanField())
    """

    @abc.abstractmethod
    def build(self, model: ThermalModel) -> EffectivePotential:
        """Make the effective potential of a model.

        Parameters
        ----------
        model : ThermalModel
            The model, whose settings have been checked.

        Returns
        -------
        EffectivePotential
            V(φ, T) in energy⁴, with the radiation term. Its scales, noise and domain are measured
            afterwards.

        Raises
        ------
        InputError
            If the scheme does not apply to this kind of model.
        """


@attrs.frozen
class GivenPotential(PotentialScheme):
    """The V(φ, T) of a `PotentialModel`, taken as it is. Registered as ``"given"``."""

    def build(self, model: ThermalModel) -> EffectivePotential:
        if not isinstance(model, PotentialModel):
            raise InputError(
                f'potential="given" needs a PotentialModel, and {type(model).__name__} is none.'
            )
        return SampledPotential.of_model(model)


@attrs.frozen
class OneLoop(PotentialScheme):
    r"""The one-loop potential in Landau gauge. Registered as ``"one-loop"``.

    $$V = V_\mathrm{tree} + V_\mathrm{ct}
    + \sum_i \pm\frac{n_i m_i^4}{64\pi^2}\left(\ln\frac{m_i^2}{\mu^2} - c_i\right)
    + \sum_i \pm\frac{n_i T^4}{2\pi^2} J_i\!\left(\frac{m_i^2}{T^2}\right)
    - g_\mathrm{light}\frac{\pi^2 T^4}{90}$$

    The lower sign is that of fermions, and the real part is taken (arXiv:2511.22711, section 4).
    The model's own settings choose the daisy resummation and the renormalisation conditions.
    """

    def build(self, model: ThermalModel) -> EffectivePotential:
        calls.validate_settings(model)
        if isinstance(model, PotentialModel):
            raise InputError(
                f"{type(model).__name__} gives the whole V(φ, T), so no loops can be added to it."
            )
        if isinstance(model, LagrangianModel):
            return _FromLagrangian(model).build()
        return _FromMasses(model).build()


@attrs.frozen
class _FromMasses:
    """The steps from a tree potential to the one-loop one, whose vacua lie near the tree's."""

    model: ThermalModel

    def build(self) -> EffectivePotential:
        model, bare = self.model, SampledPotential.of_tree(self.model)
        vacua = as_polynomial(bare, lambda vacua: vacua)
        tree: EffectivePotential = bare if vacua else within_its_edges(bare)
        try:
            vacua = vacua or find_vacua(tree)
            if vacua and vacua.instability:
                raise UnboundedError(vacua.instability)
        except UnboundedError as error:
            return self._radiative(tree, error)
        if vacua is None:
            return self._radiative(tree, None)

        tree = vacua.potential
        chosen = named_minimum(tree, vacua.minima.temperature[:1]) or vacua.minima.at(0)
        scale = model.renormalisation_scale or float(length(chosen.fields)[0])
        at_origin = scale < TOLERANCES.same_vacuum * tree.scales.min_field_scale
        if at_origin and not model.renormalisation_scale:
            scale = float(np.sqrt(chosen.curvatures[0, 0]))  # its mass is the only scale there is
        potential = self.with_loops(tree, scale)
        cold = cold_temperature(potential, vacua.shape.coolest)
        if model.renormalisation != "on-shell":
            return attrs.evolve(potential, known_vacua=KnownVacua(vacua.minima.fields, cold))

        if type(model).counterterms is not ThermalModel.counterterms:
            raise ModelError(
                'Give either counterterms() or renormalisation = "on-shell", not both.'
            )
        potential = with_enough_precision(potential, chosen.fields, np.array([cold]))
        rotations = continuous_symmetries(potential, chosen.fields)
        potential = attrs.evolve(potential, rotations=rotations)
        # Counterterms cannot keep a vacuum that rounding has hidden in the tree potential.
        hidden = hidden_sector_warnings(potential, vacua)
        potential, physical, warnings = self.on_shell(potential, vacua)
        known = KnownVacua(np.hstack([physical, vacua.minima.fields]), cold, physical)
        return attrs.evolve(potential, known_vacua=known, warnings=(*hidden, *warnings))

    def with_loops(self, tree: EffectivePotential, scale: float) -> OneLoopPotential:
        potential = with_symbolic_table(OneLoopPotential.of(tree, scale))
        return potential if potential.table else within_its_edges(potential)

    def on_shell(self, potential: OneLoopPotential, tree: Vacua) -> _Renormalised:
        equivalent, warnings = choose_vacuum(tree, potential)
        renormalised = with_symbolic_counterterms(on_shell(potential, tree.potential, equivalent))
        return renormalised, equivalent[:, :1], warnings

    def _radiative(
        self, tree: EffectivePotential, unbounded: UnboundedError | None
    ) -> OneLoopPotential:
        """For a model whose vacuum is made by its loops, as in Coleman and Weinberg's."""
        scale = self.model.renormalisation_scale
        if scale is None or self.model.renormalisation == "on-shell":
            raise unbounded or ModelError(
                "The tree potential has no scale of its own. Set renormalisation_scale on the "
                'model, with renormalisation = "msbar".' + HUGE_CONSTANT
            )
        tree = attrs.evolve(tree, scales=Scales.isotropic(tree.scales.centre, scale, scale**4))
        return attrs.evolve(
            self.with_loops(tree, scale), known_vacua=KnownVacua(unbounded=unbounded)
        )


@attrs.frozen
class _FromLagrangian(_FromMasses):
    """The same steps, with exact derivatives and with counterterms in every component."""

    model: LagrangianModel

    def build(self) -> EffectivePotential:
        if self.model.renormalisation == "on-shell":
            named_vacuum(self.model)  # its error says more than that of the search would
        return super().build()

    def with_loops(self, tree: EffectivePotential, scale: float) -> OneLoopPotential:
        potential = LagrangianPotential.of(tree, scale)
        return potential.with_counterterms(self.model.derivation.counterterms)

    def on_shell(self, potential: LagrangianPotential, tree: Vacua) -> _Renormalised:  # type: ignore[override]
        return potential.on_shell(tree)


def analyse_model(
    model: ThermalModel, scheme: PotentialScheme | None = None, accuracy: float = 1.0
) -> PotentialAnalysis:
    """Build the potential, by default in the model's own scheme, and measure it."""
    if isinstance(model, ThermalModel):
        model._start_afresh()
    calls.validate_settings(model)
    scheme = scheme or _OWN_SCHEMES[model._own_scheme]
    try:
        potential = scheme.build(model)
    except WallFrameworkError:
        raise
    except Exception as error:
        if type(scheme).__module__.startswith("wallframework."):
            raise
        raise PluginError(f"{type(scheme).__name__}.build raised {located(error)}") from error
    if not isinstance(potential, EffectivePotential):
        raise PluginError(
            f"{type(scheme).__name__}.build must return an EffectivePotential, as "
            f"potential_from_function does, and not {potential!r}."
        )
    if len(potential.model.field_names) != len(model.field_names):
        raise PluginError(
            f"{type(scheme).__name__}.build must keep the model's fields, "
            f"{tuple(model.field_names)}, but its potential has "
            f"{tuple(potential.model.field_names)}."
        )
    return analyse(attrs.evolve(potential, accuracy=accuracy) if accuracy != 1 else potential)


_OWN_SCHEMES = {"one-loop": OneLoop(), "given": GivenPotential()}


def as_scheme(choice: PotentialScheme | str | None) -> PotentialScheme | None:
    return None if choice is None else resolve_strategy(choice, PotentialScheme)


def effective_potential(
    model: ThermalModel, potential: PotentialScheme | str | None = None
) -> EffectivePotential:
    """Build the effective potential of a model.

    Parameters
    ----------
    model : ThermalModel
        The model.
    potential : PotentialScheme or str, optional
        The scheme, or its registered name. By default the model's own.

    Returns
    -------
    EffectivePotential
        A function ``V(fields, temperature)``, in energy⁴.

    Raises
    ------
    ModelError
        If the potential is unbounded below, or the model gives values that are not finite.

    Examples
    --------
    >>> potential = wf.effective_potential(wf.load_model("quartic"))
    >>> print(f"{potential([100.0], 100.0) - potential([0.0], 100.0):.6g}")
    -1.75e+06
    """
    return analyse_model(private_copy(model), as_scheme(potential)).potential
