"""For MkDocs: the notebook becomes a page, and LaTeX becomes MathML, which needs no script."""

import html
import re
from pathlib import Path

from latex2mathml.converter import convert
from mkdocs.structure.files import File
from nbconvert import MarkdownExporter

NOTEBOOK = "tutorial.ipynb"
FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.S)


def on_files(files, config):
    text, made = MarkdownExporter().from_filename(str(Path(config.docs_dir, NOTEBOOK)))
    text += f"\n\n[Download this notebook](./{NOTEBOOK})\n"
    for name, content in {"tutorial.md": text, **made["outputs"]}.items():
        files.append(File.generated(config, name, content=content))
    return files


def on_page_markdown(markdown, **_):
    return markdown.replace(f"]({NOTEBOOK})", "](tutorial.md)")


def on_page_content(content, **_):
    def rendered(match):
        display = "block" if match[1] == "div" else "inline"
        return convert(html.unescape(match[2]), display=display)

    return FORMULA.sub(rendered, content)
