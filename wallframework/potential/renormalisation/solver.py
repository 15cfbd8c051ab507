"""Solve on-shell conditions for the coefficients of terms that are given in order of preference."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wallframework._numerics import Array


class Conditions(NamedTuple):
    """Linear equations for the coefficients of the terms: ``responses @ coefficients = wanted``."""

    responses: Array  # (conditions, terms)
    wanted: Array

    @classmethod
    def cancelling(cls, terms: Sequence[Array], loops: Sequence[Array]) -> "Conditions":
        """That the terms cancel each derivative of the loops, such as the gradient and Hessian.

        Each derivative of the terms has one more axis than that of the loops, which comes first.
        """
        responses = np.hstack([part.reshape(len(part), -1) for part in terms]).T
        return cls(responses, -np.concatenate([part.ravel() for part in loops]))

    def take(self, kept: Array) -> "Conditions":
        return Conditions(self.responses[kept], self.wanted[kept])

    def constrained(self, constraints: Array) -> "Conditions":
        """With the further conditions that ``constraints @ coefficients`` vanish."""
        wanted = np.concatenate([self.wanted, np.zeros(len(constraints))])
        return Conditions(np.vstack([self.responses, constraints]), wanted)

    def misses(self, coefficients: Array) -> Array:
        return np.abs(self.responses @ coefficients - self.wanted)


class Choice(NamedTuple):
    """Terms that are equally preferred. Among them, |``norm`` @ coefficients| is made least."""

    terms: slice
    norm: Array | None = None


def solve(
    required: Conditions,
    choices: Sequence[Choice],
    resolution: float,
    optional: Conditions | None = None,
    tolerances: Array | None = None,
) -> Array:
    """The coefficients that meet the required conditions, and then the optional ones, at best.

    Each choice is used only for what the choices before it cannot do. The terms should have
    responses of order one, and a response below ``resolution`` counts as none. Required conditions
    that disagree through their errors are missed in proportion to their ``tolerances``.
    """
    responses, count = required.responses, len(required.wanted)
    if optional is not None:
        responses = np.vstack([responses, optional.responses])
    used = _useful_combinations(responses, choices, resolution)
    effects = responses @ used
    weights = np.ones(count) if tolerances is None else tolerances.min() / tolerances
    solution, _, rank, _ = np.linalg.lstsq(
        weights[:, None] * effects[:count],
        weights * required.wanted,
        rcond=1e-2 * resolution * weights.min(),
    )
    if optional is not None and rank < len(solution):
        free = np.linalg.svd(effects[:count])[2][rank:].T
        left = optional.wanted - effects[count:] @ solution
        solution += free @ np.linalg.lstsq(effects[count:] @ free, left, rcond=None)[0]
    # Rounding spreads from the largest condition to all, and would swamp a far lighter sector's.
    missed = required.wanted - effects[:count] @ solution
    solution += np.linalg.lstsq(effects[:count], missed, 1e-2 * resolution)[0]
    return used @ solution


def _useful_combinations(responses: Array, choices: Sequence[Choice], resolution: float) -> Array:
    """The combinations (terms, count) that each meet a condition which those before cannot."""
    conditions, terms = responses.shape
    reached, used = np.empty((conditions, 0)), [np.empty((terms, 0))]
    for choice in choices:
        new = responses[:, choice.terms]
        for _ in range(2):  # the second pass removes the rounding of the first
            new = new - reached @ (reached.T @ new)
        if np.vdot(new, new) <= resolution**2:
            continue
        effects, strengths, mixtures = np.linalg.svd(new, full_matrices=conditions < new.shape[1])
        rank = np.count_nonzero(strengths > resolution)
        useful, idle = mixtures[:rank].T, mixtures[rank:].T
        if choice.norm is not None and idle.size and rank:
            overlap = np.linalg.lstsq(choice.norm @ idle, choice.norm @ useful, rcond=None)[0]
            useful = useful - idle @ overlap
        used.append(np.zeros((terms, rank)))
        used[-1][choice.terms] = useful
        reached = np.hstack([reached, effects[:, :rank]])
    return np.hstack(used)
