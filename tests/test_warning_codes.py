"""Warnings keep their codes wherever they go, and each is given once."""

import copy
import json
import pickle

import pytest

import wallframework as wf
from support import FAST, command, result_of, warns

POINTS = {
    "sm-singlets": {},
    "sm-h6": {"cutoff": 600},
    "conformal-u1": {"g": 0.7},
    "z2-singlet": {},
}


def with_codes(warnings):
    return [(warning.code, str(warning)) for warning in warnings]


@pytest.mark.parametrize("protocol", range(2, pickle.HIGHEST_PROTOCOL + 1))
def test_a_warning_is_a_string_that_pickles_with_its_code(protocol):
    warning = wf.CodedWarning("my-code", "A sentence.")
    for twin in (pickle.loads(pickle.dumps(warning, protocol)), copy.deepcopy(warning)):
        assert (twin, twin.code) == ("A sentence.", "my-code")
    assert json.dumps(warning) == '"A sentence."'


@pytest.mark.parametrize("name", POINTS)
def test_every_stage_gives_each_warning_once_and_pickles_it(name):
    result = FAST.run(wf.load_model(name, **POINTS[name]))
    percolation, bounds = result.percolation(), result.velocity_bounds()
    parts = result, bounds, percolation, percolation.gravitational_waves("sound-shell")
    assert result.warnings
    for part in parts:
        assert len(set(part.warnings)) == len(part.warnings)
        assert all(warns(part, warning.code) for warning in part.warnings)
        twin = pickle.loads(pickle.dumps(part))
        assert with_codes(twin.warnings) == with_codes(part.warnings)


def test_asking_again_adds_no_warning():
    result = result_of("sm-h6", cutoff=600)
    before = result.warnings, result.percolation().gravitational_waves().warnings
    result.velocity_bounds(), result.percolation(0.5), result.percolation().at_velocity(0.3)
    assert (result.warnings, result.percolation().gravitational_waves().warnings) == before


def test_the_command_line_prints_a_warning_once():
    status, out, _ = command("run", "sm-h6", "cutoff=600", "--bounds", "--gw")
    result = result_of("sm-h6", cutoff=600)
    assert warns(result, "may-run-away")
    assert warns(result.percolation(), "may-run-away")
    start = " ".join(result.warnings[0].split()[:6])
    assert (status, " ".join(out.split()).count(start)) == (0, 1)
