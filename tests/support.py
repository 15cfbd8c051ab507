"""Models and helpers that several test files share."""

import contextlib
import functools
import io

import numpy as np
import pytest

from wallframework import (
    LagrangianModel,
    PotentialModel,
    ThermalModel,
    WallVelocityPipeline,
    load_model,
    scan,
)
from wallframework.cli import main
from wallframework.warning_codes import Code

RADIATION = np.pi**2 / 90
DEFAULT = WallVelocityPipeline()
FAST = WallVelocityPipeline(nucleation_finder="fast")
YUKAWA = {"g": -1.2, "lam": 0.1, "y": 0.55, "m": 0.3}


@functools.cache
def result_of(name, t_n=None, **parameters):
    return DEFAULT.run(load_model(name, **parameters), t_n)


def quiet_scan(*arguments, **options):
    return scan(*arguments, **{"pipeline": FAST, "progress": False, "workers": 1} | options)


def quartic(phi, t, e=0.03, states=106.75):
    return (
        0.2 * (t**2 - 1e4) * phi**2 - e * t * phi**3 + 0.05 * phi**4 / 4 - states * RADIATION * t**4
    )


def z2(fields, t):
    return Z2.potential(fields, t) - Z2.light_dof * RADIATION * t**4


Z2 = load_model("z2-singlet-high-t")


def potential_model(function, n_fields=1, **settings):
    members = {
        "field_names": tuple("xyzuv"[:n_fields]),
        "potential": lambda _, f, t: function(f, t),
    }
    return type("Given", (PotentialModel,), members | settings)()


def thermal_model(tree, species=lambda fields: [], n_fields=1, **settings):
    members = {
        "field_names": tuple("xyzuv"[:n_fields]),
        "light_dof": 100.0,
        "tree_potential": lambda _, fields: tree(fields),
        "species": lambda _, fields: species(fields),
    }
    return type("Given", (ThermalModel,), members | settings)()


def lagrangian_model(lagrangian, **settings):
    return type("Given", (LagrangianModel,), {"lagrangian": lambda _: lagrangian()} | settings)()


def mexican_hat(fields):
    return 0.03 / 4 * (fields[0] ** 2 - 1e4) ** 2


def command(*words):
    """Exit code, standard output and standard error of the command line, in this process."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            code = main([str(word) for word in words])
        except SystemExit as stop:
            code = stop.code
    return code, out.getvalue(), err.getvalue()


QUARTIC_T_C = 100 / np.sqrt(0.91)
needs_long_doubles = pytest.mark.skipif(
    np.finfo(np.longdouble).eps > 1e-18, reason="this platform has no extended precision"
)


def same_transition(result, expected, rel=1e-5):
    names = ("critical_temperature", "nucleation_temperature", "exact_wall_velocity")
    found, wanted = ([getattr(r, name) or 0.0 for name in names] for r in (result, expected))
    assert result.outcome == expected.outcome, (result, expected)
    assert found == pytest.approx(wanted, rel=rel), (found, wanted)


def doubts(result):
    """The warnings, but for the one that every wall near the speed of sound gets."""
    return [warning for warning in result.warnings if warning.code != "may-run-away"]


def warns(result, code):
    assert code in list(Code), code
    return any(note.code == code for note in result.warnings)


def warning(result, code):
    """The text of all warnings with this code, for the numbers in it."""
    assert warns(result, code), result.warnings
    return " ".join(note for note in result.warnings if note.code == code)
