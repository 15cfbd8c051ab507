"""Half-finished scans of the released versions go on, and a model that has changed does not."""

import contextlib
import json
import sqlite3
from pathlib import Path

import attrs
import numpy as np
import pytest
from pytest import approx

import wallframework_models
from support import DEFAULT, quiet_scan, result_of
from wallframework import (
    Cosmology,
    FastFinder,
    HubbleCriterion,
    ScanError,
    WallVelocityPipeline,
    load_model,
    load_scan,
)
from wallframework.scan import released
from wallframework.thermo.universe import REDUCED_PLANCK_MASS
from wallframework_models.quartic import Quartic
from wallframework_models.sm_singlets import StandardModelSinglets

DATA = Path(__file__).parent / "data"
SINGLETS = {"lambda_hs": [0.85, 0.8]}
GIVEN = {"fixed": {"nucleation_temperature": 103.5}}


def restored(name, folder):
    with contextlib.closing(sqlite3.connect(path := folder / "old.db")) as connection:
        connection.executescript((DATA / f"scan_{name}.sql").read_text("utf-8"))
    return path


def execute(path, statement):
    with contextlib.closing(sqlite3.connect(path)) as connection, connection:
        connection.execute(statement)


@pytest.mark.parametrize("version", ["0_1_0", "0_2_0"])
def test_a_shipped_model_that_gained_a_parameter(version, tmp_path):
    out = restored(f"{version}_singlets", tmp_path)
    before = load_scan(out).to_dataframe()
    with pytest.raises(ScanError, match=r"fixed\.extra_dof was 0\.0 and is now 5\.25"):
        quiet_scan("sm-singlets", SINGLETS, out, pipeline=DEFAULT, fixed={"extra_dof": 5.25})
    after = quiet_scan("sm-singlets", SINGLETS, out, pipeline=DEFAULT).to_dataframe()
    assert after.loc[0, before.columns].dropna().equals(before.loc[0].dropna())
    assert after.wall_velocity[1] == approx(result_of("sm-singlets", lambda_hs=0.8).wall_velocity)
    assert (list(after.extra_dof), after.warning_codes[0]) == ([0, 0], "")
    more = {"lambda_hs": [0.85], "extra_dof": [0, 5.25]}
    after = quiet_scan("sm-singlets", more, out, pipeline=DEFAULT, extend=True).to_dataframe()
    assert list(after.extra_dof) == [0, 0, 5.25]


def test_the_extras_of_an_old_file_open_whole_and_go_on(tmp_path):
    out = restored("0_2_0_singlets", tmp_path)
    with contextlib.closing(sqlite3.connect(out)) as connection:
        entries = json.loads(connection.execute("SELECT result FROM points").fetchone()[0])
    before = load_scan(out).to_dataframe()
    for name, entry in entries["extras"].items():
        columns = [f"{name}_notes" if key == "notes" else key for key in entry]
        assert [before[column][0] for column in columns] == list(entry.values())
    options = {"pipeline": DEFAULT, "extras": list(entries["extras"])}
    after = quiet_scan("sm-singlets", SINGLETS, out, **options).to_dataframe()
    assert list(after.columns.drop("extra_dof")) == list(before.columns)
    assert (after.snr_lisa > 0).all()


@pytest.mark.parametrize("version", ["0_1_0", "0_2_0"])
def test_a_shipped_model_with_other_values_is_refused(version, tmp_path, monkeypatch):
    tree = StandardModelSinglets.tree_potential
    monkeypatch.setattr(StandardModelSinglets, "tree_potential", lambda *a: 1.0001 * tree(*a))
    before = (out := restored(f"{version}_singlets", tmp_path)).read_bytes()
    with pytest.raises(ScanError, match="has changed"):
        quiet_scan("sm-singlets", SINGLETS, out, pipeline=DEFAULT)
    assert out.read_bytes() == before


def test_the_models_of_0_1_0_still_give_their_values():
    """If this fails, scans that were begun with that version can no longer be resumed."""
    for name, entry in released._released().items():
        model = getattr(wallframework_models, name)
        assert released.behaves_as_released(model, entry["source_hash"]) == ("digest" in entry)


def test_a_users_subclass_outlives_a_rewrite_of_its_shipped_base(tmp_path, monkeypatch):
    class Mine(Quartic):
        field_names = ("x",)

    arguments = Mine, {"e": [0.03]}, tmp_path / "s.db"
    quiet_scan(*arguments, **GIVEN)
    monkeypatch.setattr(Quartic, "reference", "a later release", raising=False)
    assert quiet_scan(*arguments, **GIVEN).counts() == {"stationary": 1}
    Mine.field_scale = 50.0
    with pytest.raises(ScanError, match="source code has changed"):
        quiet_scan(*arguments, **GIVEN)


def test_a_users_model_may_gain_a_parameter_that_changes_nothing(tmp_path):
    def attempt(make):
        make.__name__ = "model"
        return quiet_scan(make, {"e": [0.03]}, tmp_path / "s.db", **GIVEN)

    attempt(lambda e: load_model("quartic", e=e))
    with pytest.raises(ScanError, match="gives other values"):
        attempt(lambda e, d=0.21: load_model("quartic", e=e, d=d))
    with pytest.raises(ScanError, match="gives other values"):
        attempt(lambda e, d=0.2: load_model("misspelt", e=e, d=d))
    for _ in range(2):
        results = attempt(lambda e, d=0.2, note=None: load_model("quartic", e=e, d=d))
    assert results.to_dataframe().d[0] == 0.2


@pytest.mark.parametrize(
    ("version", "cosmology"), [("0_1_0", None), ("0_2_0", Cosmology(radiation=3.0))]
)
def test_a_scan_keeps_the_planck_mass_that_it_was_begun_with(version, cosmology, tmp_path):
    def pipeline(planck_mass):
        criterion = attrs.evolve(HubbleCriterion(), cosmology=cosmology)
        object.__setattr__(criterion, "planck_mass", planck_mass)
        return WallVelocityPipeline(nucleation_finder=FastFinder(criterion))

    arguments = "quartic", {"e": [0.03, 0.04]}, restored(f"{version}_hubble", tmp_path)
    with pytest.raises(ScanError, match="planck_mass was"):
        quiet_scan(*arguments, pipeline=pipeline(2.4e18))
    frame = quiet_scan(*arguments, pipeline=pipeline(REDUCED_PLANCK_MASS)).to_dataframe()
    former, present = (
        pipeline(mass).run(load_model("quartic", e=0.04)).nucleation_temperature
        for mass in (2.435e18, REDUCED_PLANCK_MASS)
    )
    assert frame.nucleation_temperature[1] == approx(former, rel=1e-10)
    assert present != approx(former, rel=1e-8)


@pytest.mark.parametrize("numpy", [1, 2])
def test_a_file_of_either_numpy_resumes(numpy, tmp_path):
    frame = quiet_scan(
        str(DATA / "numpy_model.py"),
        {"options": [{"e": np.float64(e)} for e in (0.03, 0.04)]},
        restored(f"0_2_0_numpy_{numpy}", tmp_path),
        fixed={"weights": [np.float64(1.5)]},
        pipeline=WallVelocityPipeline(nucleation_finder=FastFinder(np.float64(140))),
    ).to_dataframe()
    expected = [result_of("quartic", e=e).critical_temperature for e in (0.03, 0.04)]
    assert list(frame.critical_temperature) == approx(expected)


def test_a_table_is_read_as_the_version_that_began_the_scan_read_it(tmp_path):
    (table := tmp_path / "t.csv").write_text("id,e\nA,0.03\nC,0.05\n")
    quiet_scan("quartic", table, out := tmp_path / "s.db", **GIVEN)
    table.write_text("id,e\nA,0.03\n#2,0.04\nC,0.05\n")
    with pytest.raises(ScanError, match="other settings: points"):
        quiet_scan("quartic", table, out, **GIVEN)
    execute(out, "DELETE FROM metadata WHERE key = 'strict_tables'")
    execute(out, "DELETE FROM points WHERE point = 1")
    assert list(quiet_scan("quartic", table, out, **GIVEN).to_dataframe().id) == ["A", "C"]
