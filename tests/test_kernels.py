"""Compiled code: polynomials that it evaluates itself, its calls of Python, and its cache."""

import contextlib
import os
import pickle
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import wallframework
from support import DEFAULT, FAST, potential_model, quartic, result_of, same_transition, z2
from wallframework import ModelError, _kernels, effective_potential
from wallframework._kernels.interrupts import interrupts_kept, interrupts_postponed


def opaque(function):
    return lambda x, t: function(np.copysign(x, x), t)


def one_field(x, t):
    return quartic(x[0], t)


@pytest.mark.parametrize(("function", "size"), [(one_field, 1), (z2, 2)])
def test_a_polynomial_and_a_black_box_give_the_same(function, size):
    models = [potential_model(f, size) for f in (function, opaque(function))]
    traced, sampled = map(effective_potential, models)
    assert traced.table and not sampled.table
    fields, at = np.linspace(20, 200, 5 * size).reshape(size, 5), np.linspace(50, 150, 5)
    for exact, differenced in zip(
        *(v.derivatives(fields, at) for v in (traced, sampled)), strict=True
    ):
        assert exact == approx(differenced, rel=1e-5, abs=1e-8 * np.abs(exact).max())
    same_transition(*map(FAST.run, models), rel=1e-6)


def test_a_polynomial_is_called_twice():
    calls = []
    DEFAULT.run(potential_model(lambda x, t: calls.append(1) or one_field(x, t)))
    assert len(calls) == 2


@pytest.mark.parametrize(
    "function",
    [
        lambda x, t: quartic(x[0] - 3e3, t),
        lambda x, t: quartic(x[0], t, e=0.04 if x.dtype == object else 0.03),
    ],
    ids=["loses digits when multiplied out", "differs for symbols"],
)
def test_a_polynomial_that_does_not_match_the_values_is_dropped(function):
    assert effective_potential(potential_model(function)).table is None
    same_transition(DEFAULT.run(potential_model(function)), result_of("quartic"))


def test_a_model_that_notes_its_range_gets_only_numbers():
    seen = []
    DEFAULT.run(potential_model(lambda x, t: seen.append(np.max(t)) or one_field(x, t)))
    assert max(seen) > 100


@pytest.mark.parametrize("raised", [KeyboardInterrupt, ZeroDivisionError])
def test_what_a_model_raises_inside_a_kernel_comes_out(raised):
    def function(x, t):
        if ((t > 103.9) & (t < 104)).any():
            raise raised
        return one_field(x, t)

    with pytest.raises(raised if raised is KeyboardInterrupt else ModelError):
        DEFAULT.run(potential_model(opaque(function)))


def test_a_pickled_result_holds_no_address():
    result = result_of("sm-singlets")
    at = result.critical_temperature
    script = f"import pickle, sys; print(pickle.load(sys.stdin.buffer).true_phase.fields({at})[0])"
    printed = subprocess.check_output([sys.executable, "-c", script], input=pickle.dumps(result))
    assert float(printed) == result.true_phase.fields(at)[0]


def test_an_install_with_nowhere_to_keep_its_kernels_works(tmp_path):
    """A file in place of each folder stops root too."""
    package = tmp_path / "wallframework"
    ignored = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(wallframework.__file__).parent, package, ignore=ignored)
    for folder in (package / "_kernels" / "__pycache__", tmp_path / "home"):
        folder.touch()
    blocked = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(tmp_path / "home"))
    script = (
        "import numpy, wallframework._kernels as k; assert 'site-packages' not in k.__file__; "
        "print(*k.eigensystem(numpy.array([[2.0, 1], [1, 2]])[..., None])[0].ravel())"
    )
    done = subprocess.run(
        [sys.executable, "-c", script],
        cwd=tmp_path,
        env=os.environ | blocked,
        capture_output=True,
        text=True,
        check=True,
    )
    assert done.stdout.split() == ["1.0", "3.0"] and "compiling" in done.stderr


def eigenvalues(cache, before="", **environment):
    """What a new process says on its standard error, once a small kernel has given its values."""
    script = (
        f"import numpy, wallframework._kernels as k; {before or 'pass'}; "
        "print(*k.eigensystem(numpy.array([[2.0, 1], [1, 2]])[..., None])[0].ravel())"
    )
    alone = {"NUMBA_CACHE_DIR": str(cache), "WALLFRAMEWORK_IS_COMPILING": "1"}
    done = subprocess.run(
        [sys.executable, "-B", "-c", script],
        env=os.environ | alone | environment,
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.stdout.split() == ["1.0", "3.0"], done.stderr
    return done.stderr


def test_a_damaged_cache_is_rebuilt(tmp_path):
    assert "NUMBA_DISABLE_JIT" in eigenvalues(tmp_path, NUMBA_DISABLE_JIT="1")
    (index,), (code,) = tmp_path.rglob("*.nbi"), tmp_path.rglob("*.nbc")
    content = bytearray(code.read_bytes())
    content[2000:2100] = bytes(100)  # inside the machine code, where pickle would not notice
    for file, damaged in ((code, content), (index, index.read_bytes()[:50])):
        file.write_bytes(damaged)
        assert "is compiling" in eigenvalues(tmp_path)
    assert not eigenvalues(tmp_path)


def test_a_full_disk_only_costs_the_cache(tmp_path):
    limit = "import resource as r; r.setrlimit(r.RLIMIT_FSIZE, (500, 500))"
    assert "cannot keep its compiled kernels" in eigenvalues(tmp_path, limit)


@contextlib.contextmanager
def raising_on(number):
    previous = signal.signal(number, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(number, previous)


def test_a_signal_during_a_kernel_arrives_as_itself():
    matrices = np.ones((4, 4, 20_000)) + np.eye(4)[..., None]
    _kernels.eigensystem(matrices)
    with raising_on(signal.SIGALRM):
        for _ in range(10):
            with pytest.raises(KeyboardInterrupt):
                signal.setitimer(signal.ITIMER_REAL, 0.002)
                deadline = time.monotonic() + 10
                while time.monotonic() < deadline:
                    _kernels.eigensystem(matrices)


@pytest.mark.parametrize("guard", [interrupts_kept, interrupts_postponed])
def test_the_compiler_cannot_swallow_ctrl_c(guard):
    with (
        raising_on(signal.SIGINT),
        pytest.raises(KeyboardInterrupt),
        guard(),
        contextlib.suppress(KeyboardInterrupt),
    ):
        signal.raise_signal(signal.SIGINT)
