"""Scans, with real worker processes, real signals and a real Dask cluster on loopback."""

import contextlib
import csv
import os
import signal
import sqlite3
import subprocess
import sys
import time
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd
import psutil
import pytest
from pytest import approx

from support import FAST, command, quiet_scan, result_of
from wallframework import Axis, Grid, InputError, Sample, ScanError, load_model, load_scan, scan

MODEL = """
import os, time, traceback, attrs
from wallframework_models.quartic import Quartic

@attrs.frozen(kw_only=True)
class Moody(Quartic):
    mood: str = "calm"
    kappa: int = 0
    pause: float = 0.0

    def __attrs_post_init__(self):
        here = os.path.dirname(__file__)
        if not any(frame.name == "behaviour" for frame in traceback.extract_stack()):  # a probe
            with open(os.path.join(here, "started.log"), "a") as log:
                print(self.kappa, file=log)
        print("noise on standard output")
        time.sleep(self.pause)
        if self.mood == "raises" and not os.path.exists(os.path.join(here, "mended")):
            raise RuntimeError("=1+1")
        if self.mood == "hangs":
            sum(range(10**15))
        if self.mood == "dies":
            os.kill(os.getpid(), 9)
"""


@pytest.fixture
def moody(tmp_path):
    (tmp_path / "moody.py").write_text(MODEL)
    return f"{tmp_path}/moody.py:Moody"


def started(folder):
    return [int(line) for line in (folder / "started.log").read_text().split()]


def wait_for_rows(path, count):
    for _ in range(3000):
        with contextlib.suppress(ScanError):
            if sum(load_scan(path).counts().values()) >= count:
                return
        time.sleep(0.02)
    pytest.fail(f"no {count} rows in {path}")


def long_scan(model, out, *extra):
    words = [
        "scan",
        model,
        "kappa=0:39:40",
        "pause=0.05",
        "--nucleation-temperature=103.5",
        "--quiet",
    ]
    return [sys.executable, "-m", "wallframework", *words, "--out", str(out), *extra]


def interruptible(words, **options):
    # A test runner in the background may have had Ctrl-C turned off, which children inherit.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        return subprocess.Popen(words, start_new_session=True, **options)
    finally:
        signal.signal(signal.SIGINT, previous)


def test_grids_and_samples():
    grid = Grid({"a": Axis(0.7, 0.95, 26), "b": Axis(1, 100, 3, log=True), "c": "text"})
    assert len(grid) == len(list(grid)) == 78
    assert {"a": 0.85, "b": 10.0, "c": "text"} in list(grid)
    for method in ("random", "sobol"):
        first, again, other = (
            list(Sample({"a": Axis(2, 3), "n": [4, 6]}, 1500, seed=seed, method=method))
            for seed in (1, 1, 2)
        )
        assert first == again != other
        assert len({point["a"] for point in first if 2 <= point["a"] <= 3}) == 1500
        assert {point["n"] for point in first} == {4, 6}
    assert len(Grid({"a": Axis(0, 1, 10**7)})) == 10**7


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("e=0:1:10000 d=0:1:10000", "past the limit of 10,000,000"),
        ("ee=0:1:3", "Did you mean 'e'"),
        ("e=0:1", "needs a count"),
        ("e=0:1:3:log", "cannot reach or cross zero"),
        ("e=0:1:2.5", "whole number"),
        ("e=a,b", "finite number"),
        ("--points {table}", "line 1: Unknown column 'lamda'"),
        ("", "nothing to scan"),
        ("e=0,03", "For one number write 0.03"),
        ("d=0,2", "For one number write 0.2"),
        ("nucleation_temperature=-5,100", "must be a positive"),
        ("nucleation_temperature=-5:100:3", "must be a positive"),
        ("e=0.03,0.04 nucleation_temperature=100 --nucleation-temperature 101", "given twice"),
        ("e=0.03,0.04 --nucleation-temperature 100 --nucleation-temperature 101", "given twice"),
        ("e=0.03,0.04 --with exact_wal", "Did you mean 'exact_wall'"),
    ],
)
def test_refused_before_any_work(words, cause, tmp_path):
    (tmp_path / "t.csv").write_text("e,lamda\n0.03,0.05\n")
    code, _, err = command(
        "scan",
        "quartic",
        *words.format(table=tmp_path / "t.csv").split(),
        "--out",
        tmp_path / "s.db",
    )
    assert (code, cause in err) == (2, True)
    assert not (tmp_path / "s.db").exists()


def test_table_to_dataframe_files_and_picture(tmp_path):
    (tmp_path / "t.csv").write_text(
        "E;Nucleation_Temperature\n0,05;108\n0,075;110\n0,03;105\n0,03;200\n"
    )
    out = tmp_path / "s.db"
    code, text, bar = command(
        "scan", "quartic", "d=0.2", "--points", tmp_path / "t.csv", "--out", out
    )
    assert (code, "4 of 4 points" in text, "runaway=1" in bar) == (0, True, True)
    frame = load_scan(out).to_dataframe()
    assert list(frame.outcome) == ["stationary", "runaway", "no_expansion", "failed"]
    expected = result_of("quartic", 108.0, e=0.05)
    assert list(frame.loc[0, ["e", "lam", "wall_velocity", "kappa"]]) == approx(
        [0.05, 0.05, expected.wall_velocity, expected.kappa]
    )
    assert "not two phases" in frame.reason[3]
    for name, read in (("o.csv", pd.read_csv), ("o.parquet", pd.read_parquet)):
        assert command("export", out, tmp_path / name)[0] == 0
        assert list(read(tmp_path / name).wall_velocity) == approx(
            list(frame.wall_velocity), nan_ok=True
        )
    for y in (None, "parameter_nucleation_temperature"):
        ax = load_scan(out).plot("e", y)
        assert {text.get_text() for text in ax.get_legend().get_texts()} == {
            "stationary",
            "runaway",
            "no expansion",
            "failed",
        }
        plt.close(ax.figure)


def test_bad_points_become_rows_and_can_be_retried(moody, tmp_path):
    points = [
        {"mood": mood, "kappa": i} for i, mood in enumerate(["raises", "hangs", "dies", "=cmd()"])
    ]
    arguments, options = (moody, points, tmp_path / "s.db"), {"time_limit": 3.0, "workers": 2}
    results = quiet_scan(*arguments, **options)
    frame = results.to_dataframe()
    assert list(frame.outcome) == ["failed"] * 3 + ["stationary"]
    assert [
        cause in reason
        for cause, reason in zip(
            ["=1+1", "time limit is 3 s", "killed its worker"], frame.reason, strict=False
        )
    ] == [True] * 3
    assert list(frame.parameter_kappa) == [0, 1, 2, 3]
    results.export(tmp_path / "s.csv")
    rows = list(csv.DictReader((tmp_path / "s.csv").read_text("utf-8-sig").splitlines()))
    assert rows[3]["mood"] == "'=cmd()"
    (tmp_path / "mended").touch()
    assert quiet_scan(*arguments, **options).counts() == {"failed": 3, "stationary": 1}
    assert quiet_scan(*arguments, **options, retry_failed=True).counts() == {
        "failed": 2,
        "stationary": 2,
    }
    assert started(tmp_path).count(3) == 1


def test_a_class_with_no_source_file_and_a_local_strategy(tmp_path):
    namespace = {"__name__": "__main__"}
    exec(
        "from wallframework_models.quartic import Quartic\nclass Typed(Quartic): field_names = "
        "('x',)",
        namespace,
    )

    class Fixed(type(FAST.nucleation_finder)):
        def find(self, pair):
            from wallframework import Nucleation

            return Nucleation(108.0)

    pipeline = type(FAST)(nucleation_finder=Fixed())
    frame = quiet_scan(
        namespace["Typed"](e=0.05), {"d": [0.2]}, tmp_path / "s.db", pipeline=pipeline
    ).to_dataframe()
    assert frame.exact_wall_velocity[0] == approx(0.591119, rel=1e-5)


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_resume_loses_and_repeats_nothing(how, moody, tmp_path):
    out = tmp_path / "s.db"
    with interruptible(long_scan(moody, out), stderr=subprocess.PIPE, text=True) as process:
        wait_for_rows(out, 3)
        os.killpg(process.pid, how)
        assert "Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode == (130 if how == signal.SIGINT else -9)
    saved = set(load_scan(out).to_dataframe().index)
    assert 3 <= len(saved) < 40
    subprocess.run(long_scan(moody, out), check=True, capture_output=True)
    assert load_scan(out).counts() == {"stationary": 40}
    assert all(started(tmp_path).count(point) == 1 for point in saved)


def test_a_second_writer_is_refused(moody, tmp_path):
    out = tmp_path / "s.db"
    with subprocess.Popen(
        long_scan(moody, out, "--workers=1"), stdout=subprocess.DEVNULL
    ) as process:
        wait_for_rows(out, 1)
        code, _, err = command(*long_scan(moody, out)[3:])
    assert (code, "Another scan is writing" in err, process.returncode) == (2, True, 0)
    assert sorted(started(tmp_path)) == list(range(40))


def test_refusals_leave_the_file_whole(moody, tmp_path):
    out, points = tmp_path / "s.db", {"e": [0.03]}
    quiet_scan(moody, points, out)
    before = out.read_bytes()
    for cause, arguments, options in (
        ("points", (moody, {"e": [0.04]}), {}),
        ("fixed.d was 0.2 and is now 0.3", (moody, points), {"fixed": {"d": 0.3}}),
        ("strategies", (moody, points), {"pipeline": None}),
        ("model", ("quartic", points), {}),
    ):
        with pytest.raises(ScanError, match=f"other settings: {cause}"):
            quiet_scan(*arguments, out, **options)
    (tmp_path / "moody.py").write_text("# A comment changes nothing.\n" + MODEL)
    quiet_scan(moody, points, out, time_limit=5)
    (tmp_path / "moody.py").write_text(MODEL.replace("10**15", "10**16"))
    with pytest.raises(ScanError, match="source code has changed"):
        quiet_scan(moody, points, out)
    with pytest.raises(InputError, match="must end in"):
        load_scan(out).export(out)
    assert out.read_bytes() == before


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        (None, "not a wallframework scan"),
        ("CREATE TABLE points (x)", "not a wallframework scan"),
        (f"PRAGMA application_id = {0x57414C4C}; PRAGMA user_version = 2", "newer format 2"),
    ],
)
def test_other_files_are_left_alone(statement, cause, tmp_path):
    out = tmp_path / "other.db"
    if statement:
        with contextlib.closing(sqlite3.connect(out)) as connection:
            connection.executescript(statement)
    else:
        out.write_text("x")
    before = out.read_bytes()
    with pytest.raises(ScanError, match=cause):
        quiet_scan("quartic", {"e": [0.03]}, out)
    assert out.read_bytes() == before


def test_a_full_disk_keeps_what_was_saved(moody, tmp_path):
    out = tmp_path / "s.db"
    limited = (
        "import resource as r, sys, wallframework.cli as c; "
        "r.setrlimit(r.RLIMIT_FSIZE, (30000, 30000)); sys.exit(c.main())"
    )
    done = subprocess.run(
        [sys.executable, "-B", "-c", limited, *long_scan(moody, out)[3:]],
        capture_output=True,
        text=True,
        check=False,
    )
    assert (done.returncode, "disk or the quota full" in done.stderr) == (2, True)
    assert 0 < load_scan(out).counts()["stationary"] < 40
    subprocess.run(long_scan(moody, out), check=True, capture_output=True)
    assert load_scan(out).counts() == {"stationary": 40}


def test_a_file_of_format_1_opens_whole(tmp_path, caplog):
    with contextlib.closing(sqlite3.connect(tmp_path / "old.db")) as connection:
        connection.executescript(
            (Path(__file__).parent / "data/scan_format_1.sql").read_text("utf-8")
        )
    frame = load_scan(tmp_path / "old.db").to_dataframe()
    assert list(frame.outcome) == ["stationary", "failed"]
    assert list(frame.loc[0, ["e", "d", "exact_wall_velocity"]]) == approx(
        [0.05, 0.2, 0.591119], rel=1e-5
    )
    options = {"fixed": {"e": 0.05}, "pipeline": None}
    quiet_scan("quartic", {"nucleation_temperature": [108, 200]}, tmp_path / "old.db", **options)
    more = quiet_scan(
        "quartic",
        {"nucleation_temperature": [108, 109]},
        tmp_path / "old.db",
        extend=True,
        **options,
    ).to_dataframe()
    assert more[:2].equals(frame)
    assert list(more.parameter_nucleation_temperature) == [108, 200, 109]
    assert caplog.text.count("was begun with wallframework 0.1.0") == 2


def test_a_resume_in_the_same_version_warns_of_nothing(tmp_path, caplog):
    for _ in range(2):
        quiet_scan("quartic", {"e": [0.05]}, tmp_path / "s.db")
    assert "was begun with" not in caplog.text


@pytest.mark.filterwarnings("ignore")  # Dask's own, about its ports and its lost worker
def test_dask_cluster_with_a_worker_killed_mid_scan(moody, tmp_path):
    from distributed import LocalCluster

    out = tmp_path / "s.db"
    with contextlib.ExitStack() as stack:
        cluster = stack.enter_context(
            LocalCluster(
                n_workers=0,
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
            )
        )
        options = [
            "--host=127.0.0.1",
            "--nthreads=1",
            "--no-nanny",
            "--no-dashboard",
            "--dashboard-address=127.0.0.1:0",
        ]
        start = [
            sys.executable,
            "-m",
            "distributed.cli.dask_worker",
            cluster.scheduler_address,
            *options,
        ]
        workers = [
            stack.enter_context(subprocess.Popen(start, stderr=subprocess.DEVNULL))
            for _ in range(2)
        ]
        for worker in workers:
            stack.callback(worker.kill)
        client = stack.enter_context(cluster.get_client())
        client.wait_for_workers(2, timeout=120)
        process = stack.enter_context(
            subprocess.Popen(long_scan(moody, out, "--scheduler", cluster.scheduler_address))
        )
        stack.callback(process.kill)
        wait_for_rows(out, 6)
        workers[0].kill()
        assert sum(load_scan(out).counts().values()) < 40
        assert process.wait(120) == 0
        assert load_scan(out).counts() == {"stationary": 40}
        points = {"mood": ["calm", "hangs", "dies"]}
        results = scan(
            moody, points, tmp_path / "t.db", client=client, time_limit=3, progress=False
        )
        assert list(results.to_dataframe().outcome) == ["stationary", "failed", "failed"]
        words = ["scan", moody, "pause=0,1e3,2e3", "--time-limit=3", "--quiet"]
        words += ["--scheduler", cluster.scheduler_address, "--out", str(tmp_path / "u.db")]
        with interruptible([sys.executable, "-m", "wallframework", *words]) as process:
            wait_for_rows(tmp_path / "u.db", 1)
            assert psutil.Process(workers[1].pid).children()
            process.send_signal(signal.SIGINT)
        assert process.returncode == 130
        assert not psutil.wait_procs(psutil.Process(workers[1].pid).children(), timeout=2)[1]


def test_an_instance_keeps_its_other_parameters(tmp_path):
    results = quiet_scan(
        load_model("quartic", e=0.05),
        pd.DataFrame({"nucleation_temperature": [108.0]}),
        tmp_path / "s.db",
    )
    assert results.to_dataframe().wall_velocity[0] == approx(0.589387, rel=1e-4)
