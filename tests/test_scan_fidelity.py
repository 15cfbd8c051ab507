"""A scan computes what `run` computes, and one file holds one physics."""

import contextlib
import importlib
import os
import sqlite3
import subprocess
import sys
import types
from fractions import Fraction

import pandas as pd
import psutil
import pytest
from pytest import approx

from support import FAST, command, quiet_scan, result_of
from wallframework import InputError, ScanError, load_model, load_scan

MODEL = """
import functools, os, pathlib, subprocess, sys, time, types, attrs, scipy
from wallframework import PotentialModel
{top}

@attrs.frozen
class Model(PotentialModel):
    k: int = 0
    field_names = ("phi",)
    light_dof = 106.75

    def potential(self, f, t):
        {first}
        return ({d}) * (t**2 - 1e4) * f[0] ** 2 - 0.03 * t * f[0] ** 3 + f[0] ** 4 / 80
"""
GIVEN = {"fixed": {"nucleation_temperature": 103.5}}


@pytest.fixture(autouse=True)
def clean_imports(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    yield
    for name in ("helper", "in_memory"):
        sys.modules.pop(name, None)


def write_model(folder, name="model", top="", first="pass", d="0.2"):
    folder.mkdir(exist_ok=True)
    (folder / f"{name}.py").write_text(MODEL.format(top=top, first=first, d=d))
    return f"{folder}/{name}.py"


def test_workers_get_the_model_as_it_is_in_memory(tmp_path):
    top = "D = 0.1\n@functools.cache\ndef half(): return D"
    write_model(tmp_path, "in_memory", top, "import helper", "half() + helper.D")
    (tmp_path / "helper.py").write_text("D = 0.1")
    sys.path.insert(0, str(tmp_path))
    module = importlib.import_module("in_memory")
    module.D, importlib.import_module("helper").D = 0.25, 0.15
    write_model(tmp_path, "in_memory", d="0.45")
    frame = quiet_scan(module.Model, {"k": [0]}, tmp_path / "s.db").to_dataframe()
    assert frame.wall_velocity[0] == approx(FAST.run(load_model("quartic", d=0.4)).wall_velocity)


@pytest.mark.parametrize(
    "parts",
    [
        {"top": "C = types.SimpleNamespace(d=@)", "d": "C.d"},
        {"top": "C = scipy.interpolate.CubicSpline([0, 1, 1e9], [@, @, @])", "d": "C(t)"},
        {"first": "import helper", "d": "helper.D"},
    ],
)
def test_an_edit_that_the_hash_misses_blocks_a_resume(parts, tmp_path):
    def attempt(value):
        sys.modules.pop("helper", None)
        (tmp_path / "helper.py").write_text(f"D = {value}")
        model = write_model(tmp_path, **{k: v.replace("@", value) for k, v in parts.items()})
        return quiet_scan(model, {"k": [0]}, tmp_path / "s.db", **GIVEN)

    assert attempt("0.2").counts() == {"stationary": 1}
    with pytest.raises(ScanError, match="gives other values"):
        attempt("0.2001")


def test_a_data_file_edited_during_a_scan_stops_it(tmp_path):
    (data := tmp_path / "d.txt").write_text("0.2")
    model = write_model(
        tmp_path,
        top=f"DATA = pathlib.Path({str(data)!r})",
        first="if self.k == 1: DATA.write_text('0.45'); os._exit(1)",
        d="float(DATA.read_text())",
    )
    with pytest.raises(ScanError, match="behaves differently"):
        quiet_scan(model, {"k": [0, 1, 2, 3, 4]}, tmp_path / "s.db", **GIVEN)
    assert load_scan(tmp_path / "s.db").counts() == {"stationary": 1}


def test_each_model_file_has_its_own_neighbours(tmp_path):
    models = []
    for name, d in (("a", 0.2), ("b", 0.4)):
        path = write_model(
            tmp_path / name,
            top="from helper import D",
            first="import helper",
            d="(D + helper.D) / 2",
        )
        (tmp_path / name / "helper.py").write_text(f"D = {d}")
        models.append(load_model(path))
    for model, d in zip(models, (0.2, 0.4), strict=True):
        expected = FAST.run(load_model("quartic", d=d)).wall_velocity
        assert FAST.run(model).wall_velocity == approx(expected)
    frame = quiet_scan(models[1], {"k": [0]}, tmp_path / "s.db").to_dataframe()
    assert frame.wall_velocity[0] == approx(expected)


def test_no_value_is_dropped_or_merged(tmp_path):
    def model(q, options=None):
        return load_model("quartic", e=float(q) / 10 * (options.factor if options else 1))

    frame = quiet_scan(model, {"q": [Fraction(3, 10)]}, tmp_path / "a.db", **GIVEN).to_dataframe()
    assert list(frame.loc[0, ["q", "wall_velocity"]]) == approx([0.3, 0.524205], rel=1e-4)
    with pytest.raises(ScanError, match="other settings: points"):
        quiet_scan(model, {"q": [Fraction(1, 2)]}, tmp_path / "a.db", **GIVEN)
    first, second = ({"q": 0.3, "options": types.SimpleNamespace(factor=x)} for x in (1, 2))
    frame = quiet_scan(model, first, tmp_path / "b.db", **GIVEN).to_dataframe()
    assert frame.options[0] == "namespace(factor=1)"
    with pytest.raises(ScanError, match="other settings: objects"):
        quiet_scan(model, second, tmp_path / "b.db", **GIVEN)
    indexed = pd.DataFrame({"e": [0.04, 0.05], "d": 0.2, "who": ["me", None]}).set_index("e")
    frame = quiet_scan("quartic", indexed, tmp_path / "c.db", **GIVEN).to_dataframe()
    assert (list(frame.e), frame.who[0], pd.isna(frame.who[1])) == ([0.04, 0.05], "me", True)


@pytest.mark.parametrize(
    ("points", "cause"),
    [
        ({"n_singlets": [2, 2.5]}, "whole number"),
        ({"n_singlets": [-1]}, "must be >= 0"),
        ([{"lambda_hs": 0.8, "nucleation_temperature": -1}], "positive"),
        (pd.DataFrame({"lambda_hs": [0.8, None]}), "missing"),
        (pd.DataFrame({"lambda_hs": [0.8], "Tn": [100]}), "Did you mean 'nucleation_temperature'"),
        (pd.DataFrame([[0.8, 0.9]], columns=["lambda_hs"] * 2), "twice"),
    ],
)
def test_invalid_points_are_refused_before_any_work(points, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        quiet_scan("sm-singlets", points, tmp_path / "s.db")
    assert not list(tmp_path.iterdir())


def test_labels_are_carried_and_an_export_is_a_table_of_points(tmp_path):
    (tmp_path / "t.dat").write_text(
        '"e" "t0 [GeV]" "alpha" "id"\n"BP1" 0.03 100 7 007\n"BP2" 0.05 90 8 =x\n'
    )
    first = quiet_scan("quartic", tmp_path / "t.dat", tmp_path / "a.db")
    frame = first.to_dataframe()
    carried = frame[["row", "t0", "input_alpha", "id"]].to_numpy().tolist()
    assert carried == [["BP1", 100, 7, "007"], ["BP2", 90, 8, "=x"]]
    first.export(tmp_path / "a.csv")
    for name, points in (("b.db", tmp_path / "a.csv"), ("c.db", frame)):
        again = quiet_scan("quartic", points, tmp_path / name).to_dataframe()
        kept = frame.columns.drop("seconds")
        pd.testing.assert_frame_equal(again[kept], frame[kept])


def test_extending_and_adding_extras_keep_what_is_there(tmp_path):
    def run(*words):
        options = ["--nucleation-temperature=103.5", "--quiet", "--workers=1", "--out", out]
        code, _, err = command("scan", "quartic", *words, *options)
        return err if code else load_scan(out).to_dataframe()

    out = tmp_path / "s.db"
    first = run("e=0.03,0.04")
    assert "--extend" in run("e=0.03:0.05:3")
    assert "fixed.d was 0.2" in run("e=0.03:0.05:3", "d=0.3", "--extend")
    more = run("e=0.03:0.05:3", "lam=0.05,0.04", "--extend")
    assert more[:2].equals(first)
    assert more[["e", "lam"]][2:].to_numpy().tolist() == [
        [0.03, 0.04],
        [0.04, 0.04],
        [0.05, 0.05],
        [0.05, 0.04],
    ]
    assert run("e=0.03:0.05:3", "lam=0.05,0.04", "--extend").equals(more)
    rich = run("--with", "exact_wall")
    assert rich[more.columns.drop("seconds")].equals(more.drop(columns="seconds"))
    assert rich.wall_width[0] == approx(result_of("quartic", 103.5).exact_wall().width)
    assert list(rich.field_equation_velocity) == approx(
        list(rich.exact_wall_velocity), rel=1e-4, nan_ok=True
    )
    assert run("e=0.03,0.04", "--with", "exact_wall").equals(rich)


def test_a_time_limit_ends_the_children_of_a_point(tmp_path):
    first = (
        "if self.k: p = subprocess.Popen(['sleep', '99'], start_new_session=True); "
        f"pathlib.Path({str(tmp_path)!r}, f'{{p.pid}}.pid').touch(); os.fork(); time.sleep(99)"
    )
    results = quiet_scan(
        write_model(tmp_path, first=first), {"k": [1]}, tmp_path / "s.db", time_limit=1
    )
    assert "time limit" in results.to_dataframe().reason[0]
    started = list(tmp_path.glob("*.pid"))
    assert started
    for file in started:
        with contextlib.suppress(psutil.NoSuchProcess):
            assert psutil.Process(int(file.stem)).status() == psutil.STATUS_ZOMBIE


def test_an_open_cursor_does_not_end_a_scan(tmp_path):
    out, points = tmp_path / "s.db", {"e": [0.03, 0.04, 0.05]}
    quiet_scan("quartic", {"e": [0.03, 0.04]}, out, **GIVEN)
    with contextlib.closing(sqlite3.connect(out)) as reader:
        cursor = reader.execute("SELECT * FROM metadata")
        cursor.fetchone()
        held = quiet_scan("quartic", points, out, extend=True, **GIVEN).to_dataframe()
        cursor.close()
        assert (len(held), reader.execute("SELECT COUNT(*) FROM points").fetchall()) == (3, [(2,)])
        assert quiet_scan("quartic", points, out, extend=True, **GIVEN).to_dataframe().equals(held)
        assert reader.execute("SELECT COUNT(*) FROM points").fetchall() == [(3,)]
    assert not list(tmp_path.glob("*.pending"))


def test_a_file_system_without_locks_is_named(tmp_path, monkeypatch):
    import errno
    import fcntl

    def refuse(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(fcntl, "flock", refuse)
    with pytest.raises(ScanError, match="has no file locks"):
        quiet_scan("quartic", {"e": [0.03]}, tmp_path / "s.db")


@pytest.mark.skipif(os.geteuid() == 0, reason="nothing is read-only to root")
def test_a_read_only_copy_of_a_killed_scan_opens(tmp_path):
    expected = quiet_scan(
        "quartic", {"e": [0.03]}, out := tmp_path / "s.db", **GIVEN
    ).to_dataframe()
    killed = (
        "import os, sqlite3, sys; c = sqlite3.connect(sys.argv[1]);"
        "c.execute('PRAGMA cache_size=1');"
        "c.execute('UPDATE points SET reason = ?', ['x' * 10**6]); os._exit(0)"
    )
    subprocess.run([sys.executable, "-c", killed, out], check=True)
    assert (tmp_path / "s.db-journal").exists()
    for path in (*tmp_path.iterdir(), tmp_path):
        path.chmod(0o555)
    assert load_scan(out).to_dataframe().equals(expected)
    with pytest.raises(ScanError, match="read-only"):
        quiet_scan("quartic", {"e": [0.03]}, out, **GIVEN)
    tmp_path.chmod(0o755)


def test_an_error_in_a_model_file_gives_its_line(tmp_path):
    for parts, line in (({"top": "1 / 0"}, 4), ({"top": "def"}, 4), ({"first": "missing"}, 13)):
        code, _, err = command("run", write_model(tmp_path, **parts))
        assert (code, f"(model.py, line {line})" in err) == (2, True), err


def test_help_in_ascii_and_a_closed_pipe():
    start = [sys.executable, "-m", "wallframework"]
    ascii_only = os.environ | {"PYTHONIOENCODING": "ascii"}
    done = subprocess.run(
        [*start, "scan", "--help"], env=ascii_only, capture_output=True, check=True
    )
    assert b"--extend" in done.stdout
    read, write = os.pipe()
    os.close(read)
    done = subprocess.run([*start, "models"], stdout=write, stderr=subprocess.PIPE, check=False)
    os.close(write)
    assert (done.returncode, done.stderr) == (141, b"")
