"""Run the README's first example here, which saves its picture."""

import os
import re
from pathlib import Path

folder = Path(__file__).resolve().parent
os.chdir(folder)
exec(
    re.findall(r"(?s)```python\n(.*?)```", (folder.parents[1] / "README.md").read_text("utf-8"))[0]
)
