"""The code and commands of the README and the docs run, and their links lead somewhere."""

import json
import re
import shlex
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import wallframework
from support import command

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(<!-- not run: .*? -->\n)?```(\w+)\n(?s:(.*?))```")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, namespace = page.read_text("utf-8"), {"__name__": "__main__"}
    for link in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / link).exists(), link
    for skipped, language, code in BLOCK.findall(text):
        if language == "python":
            compiled = compile(code, page.name, "exec")
            if file := re.match(r"# (\w+\.py)\n", code):
                Path(file[1]).write_text(code, "utf-8")
            if not skipped:
                exec(compiled, namespace)
        elif language == "console" and not skipped:
            for line, shown in re.findall(r"^\$ wallframework (.*)\n((?:(?!\$).*\n)*)", code, re.M):
                status, out, err = command(*shlex.split(line, comments=True))
                assert status == 0, err
                assert_same_up_to_rounding(shown, out)
    plt.close("all")


def test_the_tutorial_prints_what_it_shows(capsys):
    notebook, namespace = json.loads((ROOT / "docs/tutorial.ipynb").read_text("utf-8")), {}
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code":
            lines = "".join(cell["source"]).split("\n")
            values = [
                out["data"]["text/plain"] for out in cell["outputs"] if "execution_count" in out
            ]
            exec("\n".join([*lines[:-1], f"print({lines[-1]})"] if values else lines), namespace)
            shown = [*values, *(out["text"] for out in cell["outputs"] if "text" in out)]
            assert_same_up_to_rounding("".join(map("".join, shown)), capsys.readouterr().out)
    assert namespace["snr"] > 10
    plt.close("all")


def test_the_citation_has_this_version():
    assert f"version: {wallframework.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


def assert_same_up_to_rounding(shown, printed):
    for expected, found in zip(shown.split(), printed.split(), strict=False):
        if re.fullmatch(r"\d[\d.]*", expected):
            assert float(found.rstrip(".")) == pytest.approx(float(expected.rstrip(".")), rel=1e-3)
        else:
            assert found == expected


def test_the_reference_names_every_export():
    reference = (ROOT / "docs/reference.md").read_text("utf-8")
    assert [name for name in wallframework.__all__ if f"`{name}" not in reference] == []
