"""The tables that kernels share with the code that calls them. This module needs no compiler."""

#: The columns of a geometry, which has a row for each axis. The axis itself comes last.
CENTRE, LENGTH, ENERGY, DEPTH, BLUR, POWER, IS_UNIFORM, AXIS = range(8)

#: The rows of a table of minima. V is VALUE + REMAINDER, which holds a long double. From FIELDS on
#: come blocks of n rows: the fields, their drifts, the curvatures, their noise, and the basis.
(
    TEMPERATURE,
    ENTROPY,
    CAPACITY,
    FROZEN_CAPACITY,
    VALUE_NOISE,
    ENTROPY_NOISE,
    VALUE,
    REMAINDER,
    FIELDS,
) = range(9)

#: The blocks of a table of modes. LEVEL holds V in two parts, NOISE that of V and that of the
#: entropy, and MIXED the derivatives of ∂V/∂T.
(
    LEVEL,
    NOISE,
    GRADIENT,
    MIXED,
    CURVATURE,
    CURVATURE_NOISE,
    FORCE,
    FORCE_NOISE,
    REACH,
    TOLERANCE,
    STEP,
    BASIS,
) = range(12)

#: How a phase that is being followed ends, on one side.
FOLLOWED, STOPPED, ENDED = range(3)

#: What the flux conditions give ahead of a wall.
SOLVED, TOO_COLD, TOO_HOT, NO_SUBSONIC_INFLOW, NOT_CONVERGED = range(5)
