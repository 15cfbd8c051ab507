"""Runs in threads leave Python's warnings to the user."""

import threading
import warnings

import numpy as np
import pytest
from pytest import approx

from support import DEFAULT, result_of
from wallframework import load_model
from wallframework._io.quiet import ignoring_warnings
from wallframework.nucleation.bounce.cosmotransitions import _instanton_class
from wallframework.scan import probes


def test_only_the_quiet_thread_loses_its_warnings():
    before, entered, release = list(warnings.filters), threading.Event(), threading.Event()

    def stay_quiet():
        with ignoring_warnings():
            warnings.warn("ignored", stacklevel=1)
            entered.set()
            release.wait(10)

    thread = threading.Thread(target=stay_quiet)
    thread.start()
    assert entered.wait(10)
    with pytest.raises(UserWarning):
        warnings.warn("heard", stacklevel=1)
    with ignoring_warnings():  # the two blocks end in the order in which they began
        release.set()
        thread.join()
    assert warnings.filters == before


def test_a_run_never_swaps_the_filters(monkeypatch):
    expected = result_of("quartic").nucleation_temperature  # the kernels are loaded by now
    with monkeypatch.context() as patch:
        patch.setattr(warnings, "catch_warnings", None)
        assert DEFAULT.run(load_model("quartic")).nucleation_temperature == expected
        assert probes.is_telling(probes.behaviour(lambda: load_model("quartic")))


@pytest.mark.parametrize("radius", [1e-3, 0.1, 3.0, 100.0])
def test_the_closed_form_is_that_of_cosmotransitions(radius):
    with ignoring_warnings():
        ours = _instanton_class()
    solver = ours.__new__(ours)
    solver.alpha, arguments = 2, (radius, 0.0, -0.3, 2.0)
    expected = ours.__base__.exactSolution(solver, *arguments)
    assert np.array(solver.exactSolution(*arguments)) == approx(np.array(expected), rel=1e-10)
