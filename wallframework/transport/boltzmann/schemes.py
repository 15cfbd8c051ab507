"""The choices that the leading logarithm leaves open."""

from typing import NamedTuple


class Scheme(NamedTuple):
    name: str
    #: What regulates an exchange, over the asymptotic thermal m² from gauge couplings.
    vector_regulator: float
    fermion_regulator: float
    #: Whether δf has the shape of the massive equilibrium, with thermal masses for bosons, and the
    #: scalars' couplings and masses are those of the false phase. If not, all is as if massless.
    massive: bool
    tanh_ansatz: bool


SCHEMES = {
    scheme.name: scheme
    for scheme in (
        Scheme("asymptotic", 1.0, 1.0, True, False),
        Scheme("wallgo", 2.0, 0.5, False, True),
    )
}
DEFAULT = "asymptotic"
