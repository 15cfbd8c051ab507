"""The warnings of results: sentences with stable codes, which docs/warnings.md explains."""

import enum
from collections.abc import Iterable
from typing import Self

from wallframework.errors import InputError


class CodedWarning(str):
    """A warning of a result: a ``str`` that also has a stable ``code``.

    The wording may change between releases and the code does not, so branch on the code.

    Parameters
    ----------
    code : str
        A short name with no spaces, such as ``"negative-mass-squared"``. A plugin may make up its
        own.
    text : str
        The sentence that the user reads.

    Attributes
    ----------
    code : str
        As given.

    Raises
    ------
    InputError
        If the code is empty or holds a space.

    Examples
    --------
    >>> warning = wf.CodedWarning("my-fit-range", "The fit was made for α < 0.1.")
    >>> warning.code, warning.startswith("The fit")
    ('my-fit-range', True)
    """

    code: str

    def __new__(cls, code: str, text: str) -> Self:
        if not isinstance(code, str) or code.split() != [code]:
            raise InputError(f"A warning's code is one word, such as 'fit-range', not {code!r}.")
        warning = super().__new__(cls, text)
        warning.code = str(code)
        return warning

    def __reduce__(self) -> tuple[type, tuple[str, str]]:
        return type(self), (self.code, str(self))


class Code(enum.StrEnum):
    """Every code that wallframework itself gives. Once released, a value never changes."""

    # The potential
    UNBOUNDED_DIRECTION = "unbounded-direction"
    MINIMUM_OUTSIDE_DOMAIN = "minimum-outside-domain"
    DOMAIN_EDGE = "domain-edge"
    POTENTIAL_SMOOTHED = "potential-smoothed"
    NOISY_INPUT = "noisy-input"
    SECTOR_UNRESOLVED = "sector-unresolved"
    LARGE_LOGARITHM = "large-logarithm"
    VACUUM_SHIFTED = "vacuum-shifted"
    AMBIGUOUS_VACUUM = "ambiguous-vacuum"
    ON_SHELL_MASSES_SHIFTED = "on-shell-masses-shifted"
    NEGATIVE_MASS_SQUARED = "negative-mass-squared"
    HIGH_TEMPERATURE_EXPANSION = "high-temperature-expansion"
    HEAVY_DAISY = "heavy-daisy"
    NON_PERTURBATIVE = "non-perturbative"
    QCD_CONDENSATE = "qcd-condensate"
    # The cooling history
    SPURIOUS_JUMP = "spurious-jump"
    JUMP_WITHIN_NOISE = "jump-within-noise"
    POSSIBLE_ARTEFACT = "possible-artefact"
    STRONGER_STEP_FOLLOWS = "stronger-step-follows"
    EARLIER_REHEATING_NEGLECTED = "earlier-reheating-neglected"
    SYMMETRY_NOT_RESTORED = "symmetry-not-restored"
    UNSTABLE_COMPONENT = "unstable-component"
    WRONG_VACUUM = "wrong-vacuum"
    LATER_HISTORY_FAILED = "later-history-failed"
    # Nucleation
    ACTION_STILL_FALLING = "action-still-falling"
    IMMEDIATE_NUCLEATION = "immediate-nucleation"
    BOUNCE_SOLVERS_DISAGREE = "bounce-solvers-disagree"
    BUILT_IN_BOUNCE = "built-in-bounce"
    QUANTUM_TUNNELLING = "quantum-tunnelling"
    VACUUM_DOMINATION = "vacuum-domination"
    CRITERION_SCALE = "criterion-scale"
    # The wall
    VELOCITIES_DIFFER = "velocities-differ"
    OUTCOMES_DIFFER = "outcomes-differ"
    ISENTROPIC_FALLBACK = "isentropic-fallback"
    RUNAWAY_THROUGH_GAP = "runaway-through-gap"
    NEIGHBOURING_PHASE = "neighbouring-phase"
    WEAK_STEP_SMOOTHED = "weak-step-smoothed"
    MAY_RUN_AWAY = "may-run-away"
    # Friction
    HELD_AT_JOUGUET = "held-at-jouguet"
    FASTER_STABLE_WALL = "faster-stable-wall"
    BORROWED_PROFILE = "borrowed-profile"
    SONIC_POINT = "sonic-point"
    UNSOLVED_PROFILE = "unsolved-profile"
    GUESSED_RELAXATION_TIMES = "guessed-relaxation-times"
    NONLINEAR_DEPARTURE = "nonlinear-departure"
    FAST_WALL_UNCERTAIN = "fast-wall-uncertain"
    OUTSIDE_BOUNDS = "outside-bounds"
    DECOUPLED_SECTOR = "decoupled-sector"
    NO_FRICTION = "no-friction"
    ESTIMATE_FAILED = "estimate-failed"
    RUNAWAY_STOPPED = "runaway-stopped"
    RUNAWAY_NOT_STOPPED = "runaway-not-stopped"
    # Real time
    FATE_UNDECIDED = "fate-undecided"
    FATE_DEPENDS_ON_START = "fate-depends-on-start"
    EVOLUTION_CUT_SHORT = "evolution-cut-short"
    # Percolation
    INCOMPLETE_TRANSITION = "incomplete-transition"
    FALSE_VOLUME_GROWS = "false-volume-grows"
    REHEATING_ABOVE_CRITICAL = "reheating-above-critical"
    HEATED_SHELLS = "heated-shells"
    MISSING_RADIATION = "missing-radiation"
    CONSTANT_SOUND_SPEEDS = "constant-sound-speeds"
    NO_FLUID_PROFILE = "no-fluid-profile"
    COMPETING_BOUNCES = "competing-bounces"
    # Gravitational waves
    COLLISIONS_UNKNOWN = "collisions-unknown"
    WALL_ENERGY_NEGLECTED = "wall-energy-neglected"
    TREATED_AS_RUNAWAY = "treated-as-runaway"
    BELOW_ONE_MEV = "below-one-mev"
    OUTSIDE_FIT_RANGE = "outside-fit-range"
    EXCEEDS_ENERGY = "exceeds-energy"
    SLOW_WALL_SUPPRESSION = "slow-wall-suppression"
    DOUBLE_PEAK = "double-peak"
    INFRARED_SLOPE = "infrared-slope"
    # Uncertainties
    SCALE_CHANGES_OUTCOME = "scale-changes-outcome"
    SCALE_CHANGES_PHASES = "scale-changes-phases"
    # Scans and plugins
    EXTRA_FAILED = "extra-failed"
    UNCODED = "uncoded"

    def warning(self, text: str) -> CodedWarning:
        return CodedWarning(self, text)


def as_warnings(given: Iterable[str]) -> tuple[CodedWarning, ...]:
    """Each warning once, in order. A plugin's plain sentence gets the code "uncoded"."""
    given = [given] if isinstance(given, str) else given
    coded = (w if isinstance(w, CodedWarning) else Code.UNCODED.warning(w) for w in given)
    return tuple(dict.fromkeys(coded))


def codes_of(warnings: Iterable[CodedWarning]) -> list[str]:
    return list(dict.fromkeys(warning.code for warning in warnings))
