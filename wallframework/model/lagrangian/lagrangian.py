"""A Lagrangian, as its author states it."""

from collections.abc import Sequence
from typing import Any

import attrs

from wallframework.errors import ModelError
from wallframework.model.lagrangian.base import Multiplet
from wallframework.model.lagrangian.expression import Expression


def _without_indices(value: Any) -> Expression:
    expression = Expression.of(sum(value) if isinstance(value, list | tuple) else value)
    if expression.indices:
        raise ModelError(f"{expression} has an index left over: contract it with @.")
    return expression


@attrs.frozen(eq=False)
class Lagrangian:
    r"""The fields and couplings of a model. Its gauge group is that of the fields in it.

    $$\mathcal{L} = \text{kinetic terms} - V - (\text{Yukawa terms} + \text{h.c.})$$

    Parameters
    ----------
    potential : Expression or list of Expression
        $V$, a real and gauge-invariant polynomial in the scalars, in energy⁴.
    yukawas : Expression or list of Expression, optional
        The fermions' mass terms and Yukawa terms, in energy⁴. Each gets its Hermitian conjugate,
        unless that is written too.
    spectators : sequence of multiplets, optional
        Multiplets that appear in neither, but screen the gauge fields and add to the pressure.
    spectator_dof : float, optional
        Further massless degrees of freedom with no charges, counted as bosons + 7/8 fermions.
    scale : float, optional
        The scale $\mu$ at which the couplings hold, in energy, unless the model sets
        ``renormalisation_scale``.

    Raises
    ------
    ModelError
        If a term has an index that is not contracted.

    Examples
    --------
    >>> phi = wf.ComplexScalar("Phi", {wf.U1(0.7): 1}, background="phi", vev=100.0)
    >>> lagrangian = wf.Lagrangian(0.03 * (abs(phi) ** 2 - 5000) ** 2, spectator_dof=106.75)
    """

    potential: Expression = attrs.field(converter=_without_indices)
    yukawas: Expression = attrs.field(default=Expression.of(0), converter=_without_indices)
    spectators: Sequence[Multiplet] = attrs.field(default=(), kw_only=True)
    spectator_dof: float = attrs.field(default=0.0, kw_only=True)
    scale: float | None = attrs.field(default=None, kw_only=True)
