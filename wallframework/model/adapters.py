"""Models written for other codes. Neither code is imported here."""

import abc
import contextlib
import functools
import inspect
import sys
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from wallframework._numerics import Array
from wallframework.errors import InputError
from wallframework.model.base import PotentialModel
from wallframework.model.species import Scalar, Species

_TRIAL_SCALES = 10.0 ** np.array([2, 0, 1, 3, 4, 6, -2])  # the model's unit is not known
_TRIAL_COUNTS = (13, 17)  # no model has both as its number of species


def _numbered(count: int) -> tuple[str, ...]:
    return tuple(f"phi{index + 1}" for index in range(count))


@attrs.frozen(eq=False, slots=False)
class _Adapter(PotentialModel):
    """Calls a foreign model on as many points at once as it can take."""

    temperature_range: tuple[float, float] | None = attrs.field(default=None, kw_only=True)
    field_ranges: Any = attrs.field(default=None, kw_only=True)

    @abc.abstractmethod
    def _evaluate(self, points: Array, temperature: Any) -> Any:
        """V at points in rows, or at one point, in the foreign code's own conventions."""

    @abc.abstractmethod
    def _boson_masses(self, point: Array, temperature: float) -> Any:
        """The m² of the bosons at one point, their degrees of freedom, and anything else."""

    def potential(self, fields: Array, temperature: Array) -> Any:
        points = np.ascontiguousarray(fields.reshape(len(fields), -1).T, dtype=float)
        temperatures = np.broadcast_to(temperature, fields.shape[1:]).ravel().astype(float)
        return self._calling(points, temperatures).reshape(fields.shape[1:])

    def _at_once(self, points: Array, temperatures: Array) -> Array:
        return np.reshape(np.asarray(self._evaluate(points, temperatures)), len(points))

    def _by_temperature(self, points: Array, temperatures: Array) -> Array:
        order = np.argsort(temperatures, kind="stable")
        values = np.empty(len(points))
        for rows in np.split(order, np.flatnonzero(np.diff(temperatures[order])) + 1):
            value = self._evaluate(points[rows], float(temperatures[rows[0]]))
            values[rows] = np.real(np.ravel(value))
        return values

    def _by_point(self, points: Array, temperatures: Array) -> Array:
        rows = zip(points, temperatures.tolist(), strict=True)
        return np.real([np.asarray(self._evaluate(*row)).item() for row in rows])

    @functools.cached_property
    def _trial(self) -> tuple[Array, Array, Array] | None:
        """Points, temperatures and V from the simplest way of calling, wherever that works."""
        shares = np.random.default_rng(0).uniform(0.5, 1, (len(self.field_names) + 1, 17))
        stated = [
            *(self.field_ranges or [(None, None)] * len(self.field_names)),
            self.temperature_range or (None, None),
        ]
        for scale in _TRIAL_SCALES:
            *fields, temperatures = (
                _inside(row, scale, *span) for row, span in zip(shares, stated, strict=True)
            )
            temperatures[1::2] = temperatures[0]  # so that some calls have several points
            points = np.transpose(fields).copy()
            for way in (self._by_point, self._by_temperature):
                with contextlib.suppress(Exception), np.errstate(all="ignore"):
                    if np.isfinite(values := way(points, temperatures)).all():
                        return points, temperatures, values
        return None

    @functools.cached_property
    def _calling(self) -> Any:
        """The fastest way of calling that gives the same numbers as the simplest."""
        if self._trial is None:
            return self._by_temperature
        points, temperatures, expected = self._trial
        for way in (self._at_once, self._by_temperature):
            with contextlib.suppress(Exception), np.errstate(all="ignore"):
                found = ((way(points[:n], temperatures[:n]), expected[:n]) for n in _TRIAL_COUNTS)
                if all(np.allclose(np.real(a), b, rtol=1e-9, atol=0) for a, b in found):
                    return way
        return self._by_point

    @functools.cached_property
    def _lists_masses(self) -> bool:
        # Both codes' base classes have the method, and return nothing from it.
        with contextlib.suppress(Exception), np.errstate(all="ignore"):
            if self._trial:
                points, temperatures, _ = self._trial
                return any(s.mass_squared for s in self._masses(points[:1].T, temperatures))
        return False

    def _masses(self, fields: Array, temperature: Array) -> Sequence[Species]:
        masses, dofs, *_ = self._boson_masses(fields[:, 0], float(temperature[0]))
        masses, dofs = np.broadcast_arrays(np.real(np.ravel(masses)), np.ravel(dofs))
        rows = enumerate(zip(masses.tolist(), dofs.tolist(), strict=True), start=1)
        return [Scalar(f"boson {number}", mass, abs(dof)) for number, (mass, dof) in rows]

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in attrs.fields(type(self))}


def _inside(shares: Array, scale: float, low: float | None, high: float | None) -> Array:
    if low is not None and high is not None and np.isfinite([low, high]).all():
        return low + shares * (high - low)
    return np.clip(
        scale * shares, -np.inf if low is None else low, np.inf if high is None else high
    )


@attrs.frozen(eq=False, slots=False)
class CosmoTransitionsModel(_Adapter):
    """A model that was written for CosmoTransitions, used through its ``Vtot``.

    If it has ``boson_massSq``, those masses tell a transition from a spurious jump at a kink of V.

    Parameters
    ----------
    generic_potential : cosmoTransitions.generic_potential.generic_potential
        An instance of your subclass.
    temperature_range : tuple of float, optional
        The lowest and highest T at which V may be evaluated, in the model's unit of energy.
    field_ranges : sequence of tuple, optional
        The same as (low, high) for each field, with None for no limit.
    light_dof : float
        The massless degrees of freedom (bosons + 7/8 fermions) that ``Vtot`` leaves out, or 0 if it
        has them all. Tunnelling does not need their pressure, but the wall does.

    Raises
    ------
    InputError
        If it is not given an instance, or ``light_dof`` is missing.
    """

    generic_potential: Any
    light_dof: float = attrs.field(default=None, kw_only=True)

    def __attrs_post_init__(self) -> None:
        if isinstance(self.generic_potential, type) or not hasattr(self.generic_potential, "Ndim"):
            raise InputError(
                f"Expected an instance of a generic_potential, not {self.generic_potential!r}."
            )
        if self.light_dof is None:
            raise InputError(
                "Give light_dof, the massless degrees of freedom (bosons + 7/8 fermions) that Vtot "
                "leaves out: the wall velocity depends on their pressure. Give 0 if Vtot has them "
                "all."
            )

    @property
    def field_names(self) -> tuple[str, ...]:  # type: ignore[override]
        """ "phi1", "phi2" and so on, in the order of the model's own fields."""
        return _numbered(self.generic_potential.Ndim)

    def _evaluate(self, points: Array, temperature: Any) -> Any:
        return self.generic_potential.Vtot(points, temperature)

    def _boson_masses(self, point: Array, temperature: float) -> Any:
        return self.generic_potential.boson_massSq(point, np.asarray(temperature))


@attrs.frozen(eq=False, slots=False)
class WallGoModel(_Adapter):
    """A potential that was written for WallGo, used through its ``evaluate``.

    It must hold the pressure of all light particles already. If it has ``bosonInformation``, those
    masses tell a transition from a spurious jump at a kink of V.

    Parameters
    ----------
    effective_potential : WallGo.EffectivePotential
        An instance of your subclass.
    temperature_range : tuple of float, optional
        The lowest and highest T at which V may be evaluated, in the model's unit of energy.
    field_ranges : sequence of tuple, optional
        The same as (low, high) for each field, with None for no limit.

    Raises
    ------
    InputError
        If it is not given such an instance.
    """

    effective_potential: Any

    def __attrs_post_init__(self) -> None:
        given = self.effective_potential
        if isinstance(given, type) or not (
            hasattr(given, "evaluate") and hasattr(given, "fieldCount")
        ):
            raise InputError(f"Expected an instance of a WallGo EffectivePotential, not {given!r}.")

    @property
    def field_names(self) -> tuple[str, ...]:  # type: ignore[override]
        """ "phi1", "phi2" and so on, in the order of the model's own fields."""
        return _numbered(self.effective_potential.fieldCount)

    def _evaluate(self, points: Array, temperature: Any) -> Any:
        return self.effective_potential.evaluate(_as_fields(points), temperature)

    def _boson_masses(self, point: Array, temperature: float) -> Any:
        method = self.effective_potential.bosonInformation
        arguments = (_as_fields(point), np.asarray(temperature))
        return method(*arguments[: len(inspect.signature(method).parameters)])


def _as_fields(points: Array) -> Array:
    wallgo = sys.modules.get("WallGo")  # loaded already, if the potential is one of its own
    return np.atleast_2d(points).view(wallgo.Fields if wallgo else _Points)


class _Points(np.ndarray):
    """Points in rows, with the accessors that WallGo's potentials call on their argument."""

    def getField(self, index: int) -> Array:
        return np.asarray(self)[:, index]

    def numPoints(self) -> int:
        return self.shape[0]

    def numFields(self) -> int:
        return self.shape[1]
