"""Points of `make stress` that each show one kind of difficulty, with all of its checks."""

import pytest

from stress import Examination, examine

SEEDS = {
    "a short-lived phase lies between the survey's rays": 4349,
    "a bubble's centre rolls into a copy of the false phase": 10639,
    "a kink gives two copies of a phase different entropies": 11679,
    "the error of on-shell counterterms makes one copy of the vacuum deeper": 20259,
    "a continuous step leads into a copy of a rival": 30708,
    "a light field bends only when warm": 4722,
    "a bare potential has a kink inside a slight jump": 4829,
    "a bare potential has a kink at the nucleation temperature": 3679,
    "a cheaper valley opens within a hundredth of T_n": 21467,
    "a bubble of a third phase is cheaper, and is met only when cold": 20349,
    "a heavy field changes the lengths by which a slight jump is judged": 50699,
    "so does a light one": 60979,
    "three steps follow each other, in a black box beside a heavy field": 106279,
    "a sixth power sets the steps of a black box": 102111,
    "a sixth power is rotated into a heavy field": 101241,
    "a valley in four fields is far from the origin of a black box": 102673,
    "a light field's phases are blurred by a heavy sector's rounding": 3094,
    "the floor of a wall's valley jumps to a mirror image": 6119,
    "a heavy field's rounding tilts the axes of the counterterms": 8209,
    "a phase is stiffest at the kink where its next sheet begins": 9548,
    "the survey meets only a far copy of a slight step": 8389,
    "a rival lies in the other vacuum of a heavy field": 207255,
    "a wall that nearly halves T chokes, and no fold lies below T = 0": 3409,
    "a bubble of the next sheet is cheaper than one of the true phase": 1_000_586,
    "a Lagrangian agrees with its masses written by hand": 1_000_003,
}
#: These get every costly check too.
THOROUGH = {
    "a supercooled phase, beside a spectator and along a line": 2_000_012,
    "a spectrum from numbers": 3_000_000,
}


@pytest.mark.parametrize("kind", SEEDS)
def test_a_hard_point_is_right(kind):
    report = examine(SEEDS[kind])
    assert report.verdict == "right", report.detail


@pytest.mark.parametrize("kind", THOROUGH)
def test_a_point_is_right_as_far_as_the_snr(kind):
    report = examine(THOROUGH[kind], thorough=True)
    assert report.verdict == "right", report.detail


def test_a_phase_that_is_traced_through_a_spectators_step():
    """Its one-loop V has kinks too, which spoil the coarse bounces."""
    *checks, _along_a_line = Examination(59, thorough=True).checks()
    assert not [complaint for check in checks for complaint in check]


def test_two_solutions_of_the_bounce_equation_are_warned_of():
    signal = Examination(59, thorough=False).along_a_line(0.9609375)[0]
    assert signal.warns("competing-bounces")
