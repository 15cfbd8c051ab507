"""The tolerances of the search for phases, each with its reason. All are pure numbers."""

import attrs


@attrs.frozen
class Tolerances:
    """Field scales, potential scales and extents are those of `Scales`.

    The *reach* is the distance over which V changes shape at a given point and temperature.
    """

    #: Of the reach, on a Newton step towards a minimum. The step is applied, which squares it.
    position: float = 1e-6
    #: Field scales between two cold minima that count as one.
    same_vacuum: float = 1e-3
    #: Of T², on the temperature of a spinodal point.
    phase_end: float = 1e-6
    #: Of T: how far past its spinodal point a phase's successor is looked for.
    past_end: float = 1e-4
    #: Δφ/T of the least jump that counts. Smaller ones lie where perturbation theory fails.
    least_jump: float = 0.02
    #: Field scales of a jump that always counts, as a tree-level barrier can hold far above T ~ φ.
    certain_jump: float = 0.1
    #: Of the field's value: the largest jump that can lie between two sheets of one phase.
    sheet_jump: float = 0.35
    #: The ratio of field scales past which an axis is another sector's, when such a jump is judged.
    heavier_axis: float = 10.0
    #: Standard deviations of the noise by which a barrier must stand out.
    significance: float = 5.0
    #: Of T⁴ and the least potential scale, on the pressure and enthalpy of two equivalent minima.
    same_state: float = 1e-8
    #: Of the least potential scale: the error of on-shell counterterms, which come from
    #: differences.
    counterterms: float = 1e-6
    #: On the change of V along a rotation, against its terms, for the rotation to be a symmetry.
    symmetry: float = 1e-7

    #: Of the extent, or of T: the widest step of a difference.
    widest_step: float = 0.2

    #: T/φ at which V stands in for its vacuum form. T = 0 itself may be singular.
    cold: float = 1e-3
    #: T/φ at which the history starts. Symmetries are restored at about one.
    hot: float = 8.0
    #: Of the least energy scale: where the history ends.
    coldest: float = 1e-4
    #: The same, while S₃/T is still falling there.
    supercooled: float = 1e-9

    #: Field scales within which a direction of unbounded V is an error.
    near_instability: float = 4.0
    #: Field scales beyond which it has no bearing on the phases, and is not mentioned.
    far_instability: float = 10.0
    #: m/μ, or μ/m, in a radiative vacuum past which a warning says that logarithms are large.
    large_logarithm: float = 30.0
    #: φ/μ of the furthest radiative vacuum that can stabilise a negative quartic.
    radiative_limit: float = 1e3
    #: Field scales, and potential scales, by both of which a descent has run away.
    runaway: float = 1e3

    #: Of the least potential scale: the rounding error past which V is summed in extended
    #: precision.
    extended_precision: float = 1e-11
    #: The same, past which a warning says that it may hide a barrier.
    unresolved_sector: float = 1e-5
    #: Of the least potential scale: the ripple past which V is smoothed, if it can be.
    smoothing: float = 1e-5


TOLERANCES = Tolerances()
