"""Entry points, really installed, and the wheel."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from wallframework import (
    InputError,
    PluginError,
    PluginWarning,
    WallVelocityPipeline,
    available_models,
    load_model,
)

ROOT = Path(__file__).parents[1]


def install(source, target):
    options = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation", "--target", target]
    subprocess.run(
        [sys.executable, "-m", "pip", "install", *options, source], check=True, capture_output=True
    )


def python_with(target, *arguments):
    paths = filter(None, [str(target), os.environ.get("PYTHONPATH")])
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(paths)}
    done = subprocess.run(
        [sys.executable, *arguments],
        env=environment,
        cwd=target,
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_the_template_installs_runs_and_meets_the_contract(tmp_path):
    install(ROOT / "plugins/template", tmp_path)
    result = json.loads(
        python_with(tmp_path, "-m", "wallframework", "run", "template-scalar", "--json")
    )
    assert (result["model"], result["outcome"]) == ("TemplateScalar", "stationary")
    assert "6 passed" in python_with(
        tmp_path, "-m", "pytest", "-p", "no:cacheprovider", ROOT / "plugins/template/tests"
    )


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_installed_copy_runs_the_papers_point(route, tmp_path):
    if route == "git" and not (ROOT / ".git").exists():
        pytest.skip("not a git checkout")
    source = f"git+{ROOT.as_uri()}"
    if route == "wheel":
        subprocess.run(
            [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path],
            cwd=ROOT,
            check=True,
            capture_output=True,
        )
        (source,) = tmp_path.glob("*.whl")
    install(source, tmp_path / "site")
    code = (
        "import wallframework as w, wallframework_models as m; print(w.__file__, m.__file__); "
        "print(w.WallVelocityPipeline().run(w.load_model('sm-singlets')))"
    )
    output = python_with(tmp_path / "site", "-c", code)
    assert output.count(str(tmp_path)) == 2
    assert "v_w = 0.4478" in output


def test_importing_loads_nothing_heavy(tmp_path):
    loaded = python_with(tmp_path, "-c", "import sys, wallframework; print(*sys.modules)").split()
    assert not {"matplotlib", "pandas", "dask", "cosmoTransitions", "scipy.optimize"} & set(loaded)


BROKEN = {
    "fails_on_import": "import no_such_module",
    "exits": "raise SystemExit(1)",
    "has_no_hook": "def wallframework_models(): return {}",
    "misspells_its_hook": "@wf.hookimpl\ndef wallframework_model(): return {}",
    "raises": "@wf.hookimpl\ndef wallframework_models(): return 1 / 0",
    "gives_a_list": "@wf.hookimpl\ndef wallframework_models(): return [1]",
    "gives_no_model": "@wf.hookimpl\ndef wallframework_models(): return {'x': int}",
}


@pytest.mark.parametrize("name", BROKEN)
def test_a_broken_plugin_is_named_and_leaves_the_others_working(name, plugin):
    plugin(name, BROKEN[name])
    with pytest.warns(PluginWarning, match=name):
        assert load_model("quartic", e=0.04).e == 0.04


def test_a_name_clash_is_an_error(plugin):
    code = """
        from wallframework_models.yukawa import Yukawa
        @wf.hookimpl
        def wallframework_models(): return {"quartic": Yukawa}
    """
    plugin("usurper", code)
    with pytest.raises(PluginError, match=r"'quartic'.*usurper"):
        available_models()


def test_a_strategy_from_a_plugin(plugin):
    code = """
        class Never(wf.NucleationFinder):
            def find(self, pair): return None
        @wf.hookimpl
        def wallframework_strategies(): return {"never": Never}
    """
    plugin("cautious", code)
    assert (
        WallVelocityPipeline(nucleation_finder="never").run(load_model("quartic")).outcome
        == "no_nucleation"
    )


def test_a_missing_file_differs_from_a_failed_import(tmp_path):
    with pytest.raises(InputError, match="no file"):
        load_model(f"{tmp_path}/model.py:A")
    (tmp_path / "model.py").write_text("import no_such_module")
    with pytest.raises(PluginError, match=r"importing it failed.*no_such_module"):
        load_model(f"{tmp_path}/model.py:A")
