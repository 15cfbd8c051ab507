"""The 2 → 2 scattering processes of a plasma, as a model gives them or a Lagrangian implies."""

import math
import numbers
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import attrs

from wallframework._numerics import Array
from wallframework.errors import InputError

Legs = tuple[str, str, str, str]


def orbit(legs: Legs) -> set[Legs]:
    """The same process with its two vertices exchanged, and reversed in time."""
    a, b, c, d = legs
    return {(a, b, c, d), (b, a, d, c), (c, d, a, b), (d, c, b, a)}


def _two_names(given: Any) -> tuple[str, str]:
    if isinstance(given, str) or not (
        isinstance(given, list | tuple)
        and len(given) == 2
        and all(isinstance(n, str) for n in given)
    ):
        raise InputError(f"A process has two names of species on each side, not {given!r}.")
    return given[0], given[1]


@attrs.frozen(repr=False)
class Process:
    r"""The t-channel part of one scattering process $ab \to cd$.

    The whole squared matrix element is

    $$|M|^2(ab \to cd) = M_t(ab \to cd; s, t, u) + M_t(ab \to dc; s, u, t),$$

    summed over the states of all four legs, with $t = (p_a - p_c)^2$. So a u-channel diagram is the
    t-channel one of $ab \to dc$, and must not be given again. The reverse process, and that with
    both vertices exchanged, are implied too.

    Parameters
    ----------
    incoming : (str, str)
        The names of a and b.
    outgoing : (str, str)
        The names of c and d. The species a turns into c, and b into d.
    amplitude : callable
        $M_t$ as a function ``amplitude(s, t, u)`` of whole arrays, in units where T = 1. At fixed t
        it must be a polynomial of at most second degree in s, as every leading-logarithm term is.

    Raises
    ------
    InputError
        If a side does not have two names, or the amplitude cannot be called.

    Examples
    --------
    Top quarks scatter on gluons, with a gluon of mass² g²T² in the t channel:

    >>> g = 1.2
    >>> def compton(s, t, u):
    ...     return 12 * 16 * g**4 * (s**2 + u**2) / (t - g**2) ** 2
    >>> process = wf.Process(("top", "gluon"), ("top", "gluon"), compton)
    """

    incoming: tuple[str, str] = attrs.field(converter=_two_names)
    outgoing: tuple[str, str] = attrs.field(converter=_two_names)
    amplitude: Callable[[Array, Array, Array], Any] = attrs.field()

    @amplitude.validator
    def _is_a_function(self, _: Any, amplitude: Any) -> None:
        if not callable(amplitude):
            raise InputError(f"A process needs a function amplitude(s, t, u), not {amplitude!r}.")

    @property
    def legs(self) -> Legs:
        """The names of a, b, c and d."""
        return *self.incoming, *self.outgoing

    @property
    def reaction(self) -> str:
        """The process in words, such as ``"top + gluon → top + gluon"``."""
        return " → ".join(map(" + ".join, (self.incoming, self.outgoing)))

    def __repr__(self) -> str:
        return f"{self.reaction}: {getattr(self.amplitude, '__name__', self.amplitude)}"


def _processes(given: Iterable[Process]) -> tuple[Process, ...]:
    return tuple(given)


def _masses(given: Mapping[str, float]) -> dict[str, float]:
    return dict(given)


def _names(given: Iterable[str]) -> tuple[str, ...]:
    return (given,) if isinstance(given, str) else tuple(given)


@attrs.frozen(eq=False, repr=False)
class MatrixElements:
    """The scattering processes of a plasma, which give the Boltzmann equation its collisions.

    `matrix_elements` derives them from a Lagrangian. A model that is given by its masses returns
    its own from `ThermalModel.collisions`. Printing them lists every process.

    Parameters
    ----------
    processes : sequence of Process
        Each process once. A species that is to leave equilibrium has the name that the model's
        ``species`` gives it. Any other name stands for massless particles in equilibrium.
    fermions : sequence of str, optional
        Which of the names are fermions. Those of the model's own species need not be listed.
    thermal_masses : dict, optional
        The asymptotic thermal m²/T² of species, by name. A boson that leaves equilibrium needs one,
        unless its ``debye`` gives it.

    Raises
    ------
    InputError
        If a process is given twice, also as its reverse, or a thermal mass is negative.
    """

    processes: tuple[Process, ...] = attrs.field(converter=_processes)
    fermions: tuple[str, ...] = attrs.field(default=(), converter=_names)
    thermal_masses: Mapping[str, float] = attrs.field(factory=dict, converter=_masses)

    def __attrs_post_init__(self) -> None:
        seen: set[Legs] = set()
        for process in self.processes:
            if not isinstance(process, Process):
                raise InputError(
                    f"MatrixElements needs a list of Process objects, not {process!r}."
                )
            if process.legs in seen:
                raise InputError(
                    f"The process {process.reaction} is given twice. Its reverse is implied, and "
                    "so is the exchange of its two vertices. Add its terms up in one amplitude."
                )
            seen |= orbit(process.legs)
        for name, mass in self.thermal_masses.items():
            if not (isinstance(mass, numbers.Real) and 0 <= mass < math.inf):
                raise InputError(
                    f"The thermal m²/T² of {name} must not be negative, but is {mass!r}."
                )

    def amplitude(self, a: str, b: str, c: str, d: str) -> Callable[[Array, Array, Array], Any]:
        """Look up one process, in any of its equivalent orders.

        Parameters
        ----------
        a, b : str
            The incoming species.
        c, d : str
            The outgoing ones, into which a and b turn.

        Returns
        -------
        callable
            $M_t(s, t, u)$ in units where T = 1. It is zero if there is no such process.
        """
        wanted = orbit((a, b, c, d))
        own = (process.amplitude for process in self.processes if process.legs in wanted)
        return next(own, lambda s, t, u: 0 * s)

    def __repr__(self) -> str:
        masses = ", ".join(f"{name} {mass:.4g}" for name, mass in self.thermal_masses.items())
        return "\n".join(
            [
                "Matrix elements M_t(s, t, u), summed over all states, in units where T = 1",
                *(f"  {process!r}" for process in self.processes),
                *([f"Asymptotic thermal m²/T²: {masses}"] if masses else []),
            ]
        )
