"""The README and the docs print what they show, and their lists and links are complete.

A Python block's output stands in a ``text`` block right after it, and a command's below its line.
``...`` stands for any output. ``pytest tests/test_docs.py --update-docs`` rewrites what differs.
"""

import contextlib
import io
import json
import re
import shlex
from decimal import Decimal
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import wallframework
from support import command
from wallframework import plots, testing
from wallframework.registry import Strategy, strategies_of
from wallframework.warning_codes import Code

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(
    r"(?P<skipped><!-- not run: .*? -->\n)?```(?P<language>\w+)\n(?P<code>(?s:.*?))```\n"
    r"(?P<output>\n```text\n(?P<shown>(?s:.*?))```\n)?"
)
COMMAND = re.compile(r"^\$ wallframework (?P<line>.*)\n(?P<shown>(?:(?!\$).*\n)*)", re.M)
NUMBER = r"-?\d+(?:\.\d+)?(?:e[+-]?\d+)?"


def tokens(text):
    return re.findall(rf"{NUMBER}|\w+|\S", text)


def same_token(shown, printed):
    """Numbers agree to the digits shown, or to 1e-3."""
    if not (re.fullmatch(NUMBER, shown) and re.fullmatch(NUMBER, printed)):
        return shown == printed
    last_place = 10.0 ** Decimal(shown).as_tuple().exponent
    return abs(float(printed) - float(shown)) <= max(last_place / 2, 1e-3 * abs(float(shown)))


def agree(shown, printed):
    found, ends = tokens(printed), {0}
    for index, part in enumerate(map(tokens, shown.split("..."))):
        starts = range(min(ends), len(found) + 1) if index and ends else ends
        ends = {
            start + len(part)
            for start in starts
            if start + len(part) <= len(found) and all(map(same_token, part, found[start:]))
        }
    return len(found) in ends


def printed_by(code, namespace):
    with contextlib.redirect_stdout(io.StringIO()) as output:
        exec(code, namespace)
    return output.getvalue()


@pytest.mark.parametrize(
    ("shown", "printed", "expected"),
    [
        ("runaway 15.4", "runaway 15.4321", True),
        ("runaway 15.4", "runaway 15.5", False),
        ("T = 117.408.", "T  =\n117.41.", True),
        ("[1.01e-16]", "[1.05e-16]", False),
        ("0.5", "-0.5", False),
        ("", "1", False),
        ("1", "", False),
        ("1 2", "1 2 3", False),
        ("1 ... 3", "1 3 2 3", True),
        ("1 ... 3", "1 3 2", False),
        ("2 ...", "1 2", False),
    ],
)
def test_the_comparison(shown, printed, expected):
    assert agree(shown, printed) == expected


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page, tmp_path, monkeypatch, request):
    monkeypatch.chdir(tmp_path)
    text, namespace, faults = page.read_text("utf-8"), {"__name__": "__main__"}, []

    def checked(source, shown, printed):
        if agree(shown, printed):
            return shown
        faults.append(f"{source}\n--- shows:\n{shown}--- prints:\n{printed}")
        return printed

    def run_command(match):
        status, out, err = command(*shlex.split(match["line"], comments=True))
        assert status == 0, err
        return f"$ wallframework {match['line']}\n" + checked(match["line"], match["shown"], out)

    def run_block(match):
        code = match["code"]
        if match["language"] == "console" and not match["skipped"]:
            return match[0].replace(code, COMMAND.sub(run_command, code))
        if match["language"] != "python":
            return match[0]
        compiled = compile(code, page.name, "exec")
        if file := re.match(r"# (\w+\.py)\n", code):
            Path(file[1]).write_text(code, "utf-8")
        if match["skipped"]:
            return match[0]
        output = checked(code, match["shown"] or "", printed_by(compiled, namespace))
        return f"```python\n{code}```\n" + (f"\n```text\n{output}```\n" if output else "")

    updated = BLOCK.sub(run_block, text)
    plt.close("all")
    if faults and request.config.getoption("--update-docs"):
        page.write_text(updated, "utf-8")
    elif faults:
        pytest.fail("\n".join(faults), pytrace=False)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    links = re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_tutorial_prints_what_it_shows():
    notebook, namespace = json.loads((ROOT / "docs/tutorial.ipynb").read_text("utf-8")), {}
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code":
            lines, outputs = "".join(cell["source"]).split("\n"), cell["outputs"]
            values = [out["data"]["text/plain"] for out in outputs if "execution_count" in out]
            code = "\n".join([*lines[:-1], f"print(repr({lines[-1]}))"] if values else lines)
            shown = [*(out["text"] for out in outputs if "text" in out), *values]
            printed = printed_by(code, namespace)
            assert agree("".join(map("".join, shown)), printed), printed
    plt.close("all")


def test_the_citation_has_this_version():
    assert f"version: {wallframework.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


def test_the_api_page_has_every_export_once():
    listed = re.findall(r"^::: (\S+)", (ROOT / "docs/api.md").read_text("utf-8"), re.M)
    modules = wallframework, plots, testing
    exported = {f"{module.__name__}.{name}" for module in modules for name in module.__all__}
    assert sorted(listed) == sorted(exported - {"wallframework.__version__"})


def test_the_page_of_warnings_lists_exactly_the_codes():
    listed = re.findall(r"^\| `([\w-]+)` \|", (ROOT / "docs/warnings.md").read_text("utf-8"), re.M)
    assert sorted(listed) == sorted(code.value for code in Code)


@pytest.mark.parametrize("page", ["CONTRIBUTING.md", "docs/through-the-code.md"])
def test_the_source_files_that_a_page_names_exist(page):
    paths = re.findall(r"`([\w/]+(?:\.py|/))`", (ROOT / page).read_text("utf-8"))
    folders = ROOT, ROOT / "wallframework"
    assert [path for path in paths if not any((f / path).exists() for f in folders)] == []


def test_the_reference_has_every_registered_strategy():
    reference = (ROOT / "docs/reference.md").read_text("utf-8")
    names = [name for kind in Strategy.__subclasses__() for name in strategies_of(kind)]
    assert [name for name in names if f"`{name}`" not in reference] == []
