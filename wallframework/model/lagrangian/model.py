"""The class that users subclass to start from a Lagrangian."""

import abc
import functools
import math
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from wallframework._numerics import Array
from wallframework._numerics.polynomials import PolynomialTable
from wallframework.errors import InputError, ModelError, WallFrameworkError
from wallframework.model.base import ThermalModel
from wallframework.model.calls import require_positive
from wallframework.model.lagrangian.assembly import assemble
from wallframework.model.lagrangian.lagrangian import Lagrangian
from wallframework.model.lagrangian.running import couplings_of, run_to
from wallframework.model.lagrangian.spectrum import Spectrum
from wallframework.model.lagrangian.symmetries import Symmetries, require_closed, symmetries_of
from wallframework.model.lagrangian.theory import Theory
from wallframework.model.own_code import place_of
from wallframework.model.species import Species

_KEPT = "_derivation"


@attrs.frozen(eq=False, slots=False)
class Derivation:
    """All that follows from a Lagrangian. ``counterterms`` are given ones, in all components."""

    theory: Theory
    counterterms: PolynomialTable | None = None

    @functools.cached_property
    def spectrum(self) -> Spectrum:
        return Spectrum.of(self.theory)

    @functools.cached_property
    def symmetries(self) -> Symmetries:
        return symmetries_of(self.spectrum)


class _Derived:
    """A setting that is derived, unless the model's class or instance gives it."""

    def __init__(self, path: str) -> None:
        self.path = path.split(".")

    def __get__(self, model: "LagrangianModel | None", owner: type) -> Any:
        return self if model is None else functools.reduce(getattr, self.path, model.derivation)


class LagrangianModel(ThermalModel):
    """A model that is given by its `lagrangian` alone.

    Its fields, species, Debye masses, ``light_dof`` and ``physical_vacuum`` are derived, in Landau
    gauge, with the conventions of BSMPT (arXiv:1803.02846). So ``daisy`` is ``"arnold-espinosa"``
    and ``renormalisation`` is ``"on-shell"`` by default. Any setting of `ThermalModel` may still be
    given.

    Examples
    --------
    >>> class Dark(wf.LagrangianModel):
    ...     def lagrangian(self):
    ...         phi = wf.ComplexScalar("Phi", {wf.U1(0.7): 1}, background="phi", vev=100.0)
    ...         return wf.Lagrangian(0.03 * (abs(phi) ** 2 - 5000) ** 2, spectator_dof=106.75)
    >>> Dark().field_names, Dark().physical_vacuum
    (('phi',), (100.0,))
    """

    daisy: str = "arnold-espinosa"
    renormalisation: str = "on-shell"

    field_names: Any = _Derived("theory.field_names")
    light_dof: Any = _Derived("spectrum.light_dof")
    renormalisation_scale: Any = _Derived("theory.scale")
    physical_vacuum: Any = _Derived("theory.vacuum")

    @abc.abstractmethod
    def lagrangian(self) -> Lagrangian:
        """Make the groups and multiplets, and write the potential and the Yukawa terms.

        Returns
        -------
        Lagrangian
            The model's fields and couplings.
        """

    def tree_potential(self, fields: Array) -> Any:
        """Evaluate the tree potential, with every component that has no background at zero.

        Parameters
        ----------
        fields : array_like
            The background fields in energy, of shape (n_fields, ...).

        Returns
        -------
        numpy.ndarray
            The potential in energy⁴, with the shape of one field.
        """
        fields = np.asarray(fields)
        tree = self.derivation.spectrum.tree
        return tree(fields.reshape(len(fields), -1)).reshape(fields.shape[1:])

    def species(self, fields: Array) -> Sequence[Species]:
        """List the particles that have a mass, with those that mix in one mass matrix.

        Parameters
        ----------
        fields : array_like
            The background fields in energy, of shape (n_fields, ...).

        Returns
        -------
        list of Species
            Each with its squared masses in energy², and its Debye coefficients.
        """
        return self.derivation.spectrum.species(np.asarray(fields))

    def running_couplings(self, scale: float) -> dict[str, float | complex]:
        r"""Run the couplings at one loop, from ``renormalisation_scale`` to another scale.

        The $\beta$ functions are those of Machacek and Vaughn (Nucl. Phys. B222, B236).

        Parameters
        ----------
        scale : float
            The scale $\mu$, in energy.

        Returns
        -------
        dict
            The coupling of each gauge group and each term, by a name such as ``"(H†H)^2"``.

        Raises
        ------
        InputError
            If ``scale`` is not positive, or the model has neither a scale nor a vev to start from.
        ModelError
            If a coupling grows too strong for one loop on the way.
        """
        start = self.renormalisation_scale or math.hypot(*self.physical_vacuum or ())
        if not start:
            raise InputError("Set renormalisation_scale, to say where the couplings hold.")
        return couplings_of(run_to(self.derivation.theory, start, require_positive("scale", scale)))

    @property
    def derivation(self) -> Derivation:
        """The tensors, mass matrices and symmetries that follow from the `lagrangian`.

        Raises
        ------
        ModelError
            If the Lagrangian is not real, is not gauge invariant, lacks a background field that it
            needs, or is too large.
        """
        if _KEPT not in vars(self):
            vars(self)[_KEPT] = self._derive()
        return vars(self)[_KEPT]

    def forget_derivation(self) -> None:
        """Discard the `derivation`. Each run does so, as the model's inputs may have changed."""
        vars(self).pop(_KEPT, None)

    def _start_afresh(self) -> None:
        self.forget_derivation()

    def __setattr__(self, name: str, value: Any) -> None:
        self.forget_derivation()
        super().__setattr__(name, value)

    def _derive(self) -> Derivation:
        name = f"{type(self).__name__}.lagrangian"
        own = not isinstance(type(self).physical_vacuum, _Derived) or "physical_vacuum" in vars(
            self
        )
        try:
            if not isinstance(lagrangian := self.lagrangian(), Lagrangian):
                raise ModelError(f"{name} must return a Lagrangian, not {lagrangian!r}.")
            theory = assemble(lagrangian, self.physical_vacuum if own else None)
        except WallFrameworkError:
            raise
        except Exception as error:
            raise ModelError(
                f"{name}{place_of(error)} raised {type(error).__name__}: {error}."
            ) from error
        require_closed(theory)
        return Derivation(theory)


class RunningModel(LagrangianModel):
    """A model whose couplings were run to another scale."""

    renormalisation = "msbar"

    def __init__(self, original: LagrangianModel, derivation: Derivation) -> None:
        for name in (
            "thermal_functions",
            "daisy",
            "light_dof",
            "field_scale",
            "phase_guesses",
            "temperature_range",
            "field_ranges",
        ):
            setattr(self, name, getattr(original, name))
        self.original, self.scale, self._given = original, derivation.theory.scale, derivation

    def lagrangian(self) -> Lagrangian:
        raise InputError("A model that was run to another scale has its couplings as numbers only.")

    def _derive(self) -> Derivation:
        return self._given
