"""A scan's extras and detectors from plugins, its warning codes, and its exports."""

import csv
import importlib.metadata
import sys

import attrs
import pandas as pd
import pytest
from pytest import approx

from support import FAST, command, quiet_scan
from wallframework import (
    CodedWarning,
    InputError,
    PluginError,
    PluginWarning,
    ScanError,
    ScanExtra,
    load_model,
    load_scan,
)
from wallframework.warning_codes import Code, as_warnings, codes_of

GIVEN = {"fixed": {"nucleation_temperature": 103.5}}
PLUGIN = """
import wallframework as wf
from wallframework.gw.detectors import Lisa

class Halved(wf.ScanExtra):
    columns = ("half_velocity", "unused")
    def compute(self, result):
        return {"half_velocity": result.wall_velocity / 2}, [wf.CodedWarning("halved", "Halved.")]

class Quiet(Lisa):
    def strain_noise(self, frequency):
        return super().strain_noise(frequency) / 10

class Deaf(Lisa):
    def strain_noise(self, frequency):
        raise RuntimeError("no noise curve")

@wf.hookimpl
def wallframework_scan_extras(): return {"half-speed": Halved}

@wf.hookimpl
def wallframework_strategies(): return {"quiet": Quiet, "deaf": Deaf}
"""


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Installs a plugin, and gives the function that removes it."""

    def add(code=PLUGIN):
        (info := tmp_path / "site" / "visitor-1.0.dist-info").mkdir(parents=True)
        (info.parent / "visitor.py").write_text(code)
        (info / "METADATA").write_text("Metadata-Version: 2.1\nName: visitor\nVersion: 1.0\n")
        (info / "entry_points.txt").write_text("[wallframework]\nvisitor = visitor\n")
        monkeypatch.syspath_prepend(info.parent)
        return monkeypatch.undo

    yield add
    sys.modules.pop("visitor", None)


@attrs.frozen
class Scaled(ScanExtra):
    factor: float = 2.0
    columns: tuple = ("scaled",)

    def compute(self, result):
        return [result.wall_velocity / self.factor], ["Said once.", "Said once."]


class Echo(ScanExtra):
    columns = ()

    def compute(self, result):
        return (), [*result.warnings, "Said once.", CodedWarning("echo", "New.")]


def test_a_plugins_extra_outlives_the_plugin(install, tmp_path):
    uninstall, out = install(), tmp_path / "s.db"
    options = ["--with", "half-speed", "--quiet", "--workers=1", "--out", out]
    assert command("scan", "quartic", "e=0.03", *options)[0] == 0
    uninstall()
    row = load_scan(out).to_dataframe().loc[0]
    assert list(row.index[-3:]) == ["half_velocity", "unused", "half_speed_notes"]
    assert (row.half_velocity, row.half_speed_notes) == (row.wall_velocity / 2, "Halved.")
    assert "halved" in row.warning_codes.split()
    load_scan(out).export(tmp_path / "s.csv")
    again = quiet_scan("quartic", tmp_path / "s.csv", tmp_path / "t.db")
    assert again.metadata["labels"] == []


def test_every_detector_gets_a_column(install, tmp_path):
    out = tmp_path / "s.db"
    quiet_scan("quartic", {"e": [0.03]}, out, extras="gw")
    uninstall = install()
    quiet_scan("quartic", {"e": [0.04]}, out, extras="gw", extend=True)
    uninstall()
    frame = quiet_scan("quartic", None, out, extras="gw").to_dataframe()
    assert pd.isna(frame.snr_quiet[0]) and frame.snr_deaf.isna().all()
    assert frame.snr_quiet[1] == approx(10 * frame.snr_lisa[1])
    assert [Code.EXTRA_FAILED in codes.split() for codes in frame.warning_codes] == [False, True]


def test_a_broken_extra_is_named(install, tmp_path):
    install(PLUGIN.replace("Halved}", "int}"))
    with pytest.warns(PluginWarning, match="ScanExtra"), pytest.raises(InputError, match="Unknown"):
        quiet_scan(type(load_model("quartic")), {"e": [0.03]}, tmp_path / "s.db", extras="half")


def test_an_instance_resumes_only_as_it_was(tmp_path, monkeypatch):
    arguments = load_model("quartic"), {"e": [0.03]}, tmp_path / "s.db"
    monkeypatch.setattr(importlib.metadata, "entry_points", None)  # none is needed
    row = quiet_scan(*arguments, extras=Scaled(0.0), **GIVEN).to_dataframe().loc[0]
    assert pd.isna(row.scaled) and Code.EXTRA_FAILED in row.warning_codes.split()
    row = quiet_scan(*arguments, extras=Scaled(), retry_failed=True, **GIVEN).to_dataframe().loc[0]
    assert row.scaled == approx(0.524205 / 2, rel=1e-4)
    assert Code.EXTRA_FAILED not in row.warning_codes.split()
    quiet_scan(*arguments, extras=[Scaled()], **GIVEN)
    with pytest.raises(ScanError, match="the extra 'scaled' have changed"):
        quiet_scan(*arguments, extras=Scaled(3.0), **GIVEN)


@pytest.mark.parametrize(
    ("extras", "cause"),
    [
        (Scaled(columns=("alpha",)), "'alpha'.*own results"),
        (Scaled(columns=("lam",)), "'lam'.*a parameter"),
        (["bounds", Scaled(columns=("upper_velocity",))], "the extra 'bounds'"),
        (Scaled(columns=("x", "x")), "'x'.*the extra 'scaled'"),
        (Scaled(columns="x"), "must be a tuple of names"),
        ([Scaled(), Scaled(3.0)], "Two extras are called"),
        (Scaled, "instances of ScanExtra"),
    ],
)
def test_clashes_are_refused_before_any_work(extras, cause, tmp_path):
    with pytest.raises((InputError, PluginError), match=cause):
        quiet_scan("quartic", {"e": [0.03]}, tmp_path / "s.db", extras=extras)
    assert not (tmp_path / "s.db").exists()


def test_each_warning_is_given_once_with_its_code(tmp_path):
    own = as_warnings(FAST.run(load_model("quartic", e=0.05), 108).warnings)
    points = [
        {"e": 0.05, "nucleation_temperature": 108},
        {"e": 0.075, "nucleation_temperature": 110},
    ]
    frame = quiet_scan(
        "quartic", points, tmp_path / "s.db", extras=[Scaled(), Echo()]
    ).to_dataframe()
    assert own and frame.warnings[0] == " ".join(own)
    assert (frame.scaled_notes[0], frame.echo_notes[0]) == ("Said once.", "New.")
    assert frame.warning_codes[0].split() == [*dict.fromkeys([*codes_of(own), "uncoded", "echo"])]


def test_the_runaway_limit_has_a_code(tmp_path):
    result = FAST.run(load_model("dark-u1", g=0.9))
    code = Code.RUNAWAY_STOPPED if result.runaway_limit().stopped else Code.RUNAWAY_NOT_STOPPED
    frame = quiet_scan("dark-u1", {"g": [0.9]}, tmp_path / "s.db", extras="bounds").to_dataframe()
    assert code in frame.warning_codes[0].split()


def test_awkward_labels_survive_both_exports(tmp_path):
    labels = {
        "=1+2": ["two\nlines", "'quoted"],
        "2nd": ["run #2 // slow", "-x"],
        "seed": pd.array([2**127 + 1, 3], dtype=object),
        "draw": pd.array([2**60 + 1, None], dtype=object),
    }
    points = pd.DataFrame({"e": [0.03, 0.04], **labels})
    results = quiet_scan("quartic", points, tmp_path / "a.db", **GIVEN)
    results.export(tmp_path / "a.parquet")
    saved = pd.read_parquet(tmp_path / "a.parquet", dtype_backend="numpy_nullable")
    assert (int(saved.seed[0]), int(saved.draw[0])) == (2**127 + 1, 2**60 + 1)
    results.export(tmp_path / "a.csv")
    with (tmp_path / "a.csv").open(encoding="utf-8-sig") as file:
        assert {"'=1+2", "'2nd"} <= set(next(csv.reader(file)))
    text = (tmp_path / "a.csv").read_text("utf-8").replace("wall_velocity", "Wall Velocity")
    (tmp_path / "a.csv").write_text(text, "utf-8")
    again = quiet_scan("quartic", tmp_path / "a.csv", tmp_path / "b.db")
    assert again.metadata["labels"] == list(labels)
    assert [list(again.to_dataframe()[name]) for name in ("=1+2", "2nd")] == [*labels.values()][:2]
