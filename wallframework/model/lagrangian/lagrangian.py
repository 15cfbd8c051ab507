"""A Lagrangian, as its author states it."""

from collections.abc import Sequence
from typing import Any

import attrs

from wallframework.errors import ModelError
from wallframework.model.lagrangian.expression import Expression
from wallframework.model.lagrangian.multiplets import Multiplet


def _without_indices(value: Any) -> Expression:
    expression = Expression.of(sum(value) if isinstance(value, list | tuple) else value)
    if expression.indices:
        raise ModelError(f"{expression} has an index left over: contract it with @.")
    return expression


@attrs.frozen(eq=False)
class Lagrangian:
    """L = kinetic terms − potential − yukawas. The gauge group is that of the fields in it.

    potential: V, a polynomial in the scalars, in energy⁴.
    yukawas: the fermions' masses and Yukawa terms. Each gets its conjugate, unless that is there.
    spectators: multiplets that appear in neither, but screen the gauge fields and add pressure.
    spectator_dof: further massless states with no charges, as bosons + 7/8 fermions.
    scale: the μ at which the couplings hold, unless the model sets ``renormalisation_scale``.
    """

    potential: Expression = attrs.field(converter=_without_indices)
    yukawas: Expression = attrs.field(default=Expression.of(0), converter=_without_indices)
    spectators: Sequence[Multiplet] = attrs.field(default=(), kw_only=True)
    spectator_dof: float = attrs.field(default=0.0, kw_only=True)
    scale: float | None = attrs.field(default=None, kw_only=True)
