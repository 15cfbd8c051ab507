import os
import textwrap

import pytest

os.environ["MPLBACKEND"] = "Agg"


def pytest_addoption(parser):
    parser.addoption(
        "--update-docs", action="store_true", help="rewrite the docs' outputs where they differ"
    )


@pytest.fixture
def plugin(tmp_path, monkeypatch):
    """Install a module, given by its name and code, behind a real entry point."""

    def add(name, code):
        (tmp_path / f"{name}.py").write_text("import wallframework as wf\n" + textwrap.dedent(code))
        (info := tmp_path / f"{name}-1.0.dist-info").mkdir()
        (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.0\n")
        (info / "entry_points.txt").write_text(f"[wallframework]\n{name} = {name}\n")
        monkeypatch.syspath_prepend(tmp_path)

    return add
