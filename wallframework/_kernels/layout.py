"""The tables that kernels share with the code that calls them. This module needs no compiler."""

#: The columns of a geometry, which has a row for each axis. The axis itself comes last.
CENTRE, FIELD_SCALE, ENERGY, POTENTIAL_SCALE, BLUR, POWER, IS_UNIFORM, AXIS = range(8)

#: The rows of a table of minima. V is VALUE + REMAINDER, which holds a long double. From FIELDS on
#: come blocks of n rows: the fields, dφ/dT, the Hessian's eigenvalues, their noise, and its
#: eigenvectors.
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

#: The state of a phase that is being traced, on one side: still going, stopped at a limit, or at
#: its spinodal point.
FOLLOWED, STOPPED, SPINODAL = range(3)

#: What the flux conditions give ahead of a wall.
SOLVED, TOO_COLD, TOO_HOT, NO_SUBSONIC_INFLOW, NOT_CONVERGED = range(5)
