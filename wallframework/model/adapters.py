"""Models written for other codes. Neither code is imported here."""

import sys
from typing import Any

import attrs
import numpy as np

from wallframework.errors import InputError
from wallframework.model.base import PotentialModel
from wallframework.numerics import Array


def _numbered(count: int) -> tuple[str, ...]:
    return tuple(f"phi{index + 1}" for index in range(count))


@attrs.frozen(eq=False)
class CosmoTransitionsModel(PotentialModel):
    """A CosmoTransitions ``generic_potential`` instance, through its ``Vtot``.

    Tunnelling does not need the pressure of light states, so such models often lack it, but the
    wall depends on it. ``light_dof`` is the number of effective massless states that ``Vtot``
    leaves out; give 0 if it has them all.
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
                "Give light_dof, the effective number of massless states (bosons + 7/8 fermions) "
                "that Vtot leaves out: the wall velocity depends on their pressure. Give 0 if "
                "Vtot has them all."
            )

    @property
    def field_names(self) -> tuple[str, ...]:  # type: ignore[override]
        return _numbered(self.generic_potential.Ndim)

    def potential(self, fields: Array, temperature: Array) -> Any:
        return self.generic_potential.Vtot(np.moveaxis(fields, 0, -1), temperature)


@attrs.frozen(eq=False)
class WallGoModel(PotentialModel):
    """A WallGo ``EffectivePotential`` instance, through its ``evaluate``."""

    effective_potential: Any

    def __attrs_post_init__(self) -> None:
        given = self.effective_potential
        if isinstance(given, type) or not (
            hasattr(given, "evaluate") and hasattr(given, "fieldCount")
        ):
            raise InputError(f"Expected an instance of a WallGo EffectivePotential, not {given!r}.")

    @property
    def field_names(self) -> tuple[str, ...]:  # type: ignore[override]
        return _numbered(self.effective_potential.fieldCount)

    def potential(self, fields: Array, temperature: Array) -> Any:
        points = np.ascontiguousarray(fields.reshape(len(fields), -1).T)
        wallgo = sys.modules.get(
            "WallGo"
        )  # loaded already, if the potential is really one of its own
        points = points.view(wallgo.Fields if wallgo else _Points)
        temperatures = np.broadcast_to(temperature, fields.shape[1:]).ravel()
        return np.reshape(
            np.asarray(self.effective_potential.evaluate(points, temperatures)), fields.shape[1:]
        )


class _Points(np.ndarray):
    """Points in rows, with the accessors that WallGo's potentials call on their argument."""

    def getField(self, index: int) -> Array:
        return np.asarray(self)[:, index]

    def numPoints(self) -> int:
        return self.shape[0]

    def numFields(self) -> int:
        return self.shape[1]
