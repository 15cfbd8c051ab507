"""What a potential scheme declares about the potential that it builds."""

from typing import NamedTuple

import attrs

from wallframework._numerics import Array
from wallframework.errors import UnboundedError


@attrs.frozen(kw_only=True)
class Capabilities:
    """What an `EffectivePotential` can tell beyond its values. Later stages ask nothing else.

    Attributes
    ----------
    masses : bool
        It gives the particles' m²(φ), which friction and the runaway limit need.
    thermal_masses : bool
        It gives the m²(φ, T) that run in its loops. These locate the kinks of V, where the m² of a
        scalar changes sign.
    loops : bool
        It is a vacuum potential plus loops of those particles, renormalised at a known scale μ.
        So it holds at T = 0, and only while ln(φ/μ) is not large.
    lagrangian : bool
        It follows from a Lagrangian alone, whose symmetries and running are known.
    black_box : bool
        It is a function of the fields and T about which nothing else is known. Its domain, noise
        and kinks are measured.
    fitted : bool
        It is a smooth fit to a table, with known errors.
    thermal : bool
        It depends on T. Only the tree potential, from which a one-loop one starts, does not.
    """

    masses: bool = False
    thermal_masses: bool = False
    loops: bool = False
    lagrangian: bool = False
    black_box: bool = False
    fitted: bool = False
    thermal: bool = True


class KnownVacua(NamedTuple):
    """What a scheme found out about the vacua while it built V, so that the search starts there."""

    seeds: Array | None = None  # points (n, M) near them, if the tree potential has any
    temperature: float = 0.0  # at which V stands in for its form at T = 0
    on_shell: Array | None = None  # the one (n, 1) that the counterterms keep in place
    #: The tree potential's instability, which stands unless the loops make a vacuum near μ.
    unbounded: UnboundedError | None = None
