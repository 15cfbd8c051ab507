"""The command line and the figures."""

import json

import matplotlib.pyplot as plt
import numpy as np
import pytest
from pytest import approx

from support import command, result_of
from wallframework import plots
from wallframework.paper.figures import reproduce

TALKATIVE = """
import dataclasses
from wallframework import PotentialModel
print("importing")

@dataclasses.dataclass
class Toy(PotentialModel):
    e: float = 0.03
    light_dof: float = 106.75
    field_names = ("phi",)

    def potential(self, fields, t):
        print("evaluating")
        (phi,) = fields
        return 0.2 * (t**2 - 1e4) * phi**2 - self.e * t * phi**3 + 0.05 * phi**4 / 4
"""


@pytest.fixture
def toy(tmp_path):
    (tmp_path / "toy.py").write_text(TALKATIVE)
    return f"{tmp_path}/toy.py:Toy"


def test_the_papers_point():
    code, out, _ = command("run", "sm-singlets", "n_singlets=4", "lambda_hs=0.85")
    assert code == 0
    for part in (
        "T_c              117.408",
        "T_n              116.992",
        "α",
        "β/H",
        "deflagration  stable",
        "detonation    unstable",
    ):
        assert part in out


def test_json_is_alone_on_standard_output(toy):
    code, out, err = command("run", toy, "--json", "--nucleation-temperature", 108, "e=0.05")
    assert (code, json.loads(out)["exact_wall_velocity"]) == (0, approx(0.591119, rel=1e-5))
    assert "evaluating" in err


def test_method_options():
    words = [
        "--nucleation-finder",
        "fast",
        "--criterion",
        "hubble",
        "--hydro-solver",
        "planar",
        "--all",
        "--json",
    ]
    (result,) = json.loads(command("run", "quartic", *words)[1])
    assert result["method"]["nucleation_finder"]["criterion"]["name"] == "HubbleCriterion"
    assert result["method"]["hydro_solver"]["geometry"] == "planar"


def test_models_and_check(toy):
    assert (
        json.loads(command("models", "--json")[1])["sm-singlets"]["parameters"]["n_singlets"] == 4
    )
    assert "lambda_hs=0.85" in command("models")[1]
    assert command("check", toy)[0] == 0
    code, out, _ = command("check", toy, "light_dof=0")
    assert (code, "FAIL there is radiation pressure" in out) == (1, True)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("run sm-singlet", "Did you mean 'sm-singlets'? Known: 2hdm,"),
        ("run quartic lamda=1", "Known: d, e, lam,"),
        ("run quartic e", "NAME=VALUE"),
        ("run quartic e=0,03", "finite number"),
        ("run quartic e=nan", "finite number"),
        ("run quartic e=1 e=2", "twice"),
        ("run quartic lam=-1", "unbounded below"),
        ("run quartic light_dof=0", "no radiation pressure"),
        ("run sm-singlets n_singlets=-1", "n_singlets"),
        ("run quartic --nucleation-temperature 200", "not two phases"),
        ("run quartic --criterion often", "criterion must be"),
        ("run quartic --fast", "unrecognized"),
        ("export nothing.db out.csv", "no scan file"),
    ],
)
def test_bad_input(words, cause):
    code, out, err = command(*words.split())
    assert (code, out) == (2, "")
    assert cause in err


def test_a_numerical_failure_has_its_own_exit_code():
    code, out, err = command(
        "run",
        "quartic",
        "--nucleation-temperature",
        104.82848,
        "--pseudopotential",
        "gradient-free",
    )
    assert (code, out) == (1, "")
    assert "wall velocity:" in err


@pytest.mark.parametrize(
    "point", [["z2-singlet-high-t"], ["quartic", "e=0"], ["quartic", "e=0.075"]]
)
def test_summary_page_for_any_outcome(point, tmp_path):
    assert (
        command("run", *point, "--nucleation-finder", "fast", "--plot", tmp_path / "page.png")[0]
        == 0
    )
    assert plt.imread(tmp_path / "page.png").std() > 0.01


def test_pressure_plot_marks_regimes_gaps_and_roots():
    result = result_of("sm-singlets", 116.993, lambda_hs=0.85)
    figure, ax = plt.subplots()
    assert plots.plot_pressure(result, ax) is ax
    labels = {text.get_text() for text in ax.get_legend().get_texts()}
    band = {"ballistic to LTE", "estimate"}
    assert labels == {"deflagration", "no solution", "detonation", "stable", "unstable"} | band
    roots = [
        line.get_xdata()[0]
        for line in ax.lines
        if line.get_marker() == "o" and len(line.get_xdata())
    ]
    assert roots == [solution.velocity for solution in result.solutions]
    assert sum(bool(patch.get_hatch()) for patch in ax.patches) == 1
    plt.close(figure)


@pytest.mark.parametrize(
    "name",
    [
        "plot_action",
        "plot_fluid",
        "plot_phases",
        "plot_pressure",
        "plot_pseudopotential",
        "plot_wall",
    ],
)
def test_each_plot_makes_its_own_axes(name):
    ax = getattr(plots, name)(result_of("quartic", 108.0, e=0.05))
    assert ax.get_xlabel()
    assert max(np.isfinite(line.get_ydata()).sum() for line in ax.lines) > 10
    plt.close(ax.figure)


def test_reproduce(tmp_path):
    files = reproduce(tmp_path, points=[(4, 0.85)])
    assert len(files) == 9
    assert all(file.stat().st_size > 1000 for file in files)
    slow, fast = json.loads((tmp_path / "numbers.json").read_text())["range"]
    assert (slow["velocity_difference"], fast["velocity_difference"]) == approx(
        (2.6e-3, 1.5e-3), rel=0.02
    )
