"""What CI needs to know to try the newest Python and the oldest dependencies."""

import argparse
import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path


def newest_python() -> str:
    """The newest released CPython on the PATH or in pyenv that can make an environment."""
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    folders = [*map(Path, os.get_exec_path()), *pyenv.glob("versions/3.*/bin")]
    found = {sys.version_info[:2]: sys.executable}
    check = "import ensurepip, sys; sys.exit(sys.version_info.releaselevel != 'final')"
    for path in (path for folder in folders for path in folder.glob("python3.*")):
        if (match := re.fullmatch(r"python3\.(\d+)", path.name)) and not subprocess.run(
            [path, "-c", check], capture_output=True, timeout=60
        ).returncode:
            found.setdefault((3, int(match[1])), str(path))
    return found[max(found)]


def oldest_dependencies() -> str:
    """A constraints file that pins every lower bound in pyproject.toml."""
    project = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["project"]
    groups = [project["dependencies"], *project["optional-dependencies"].values()]
    bounds = (re.fullmatch(r"([\w-]+)(?:\[.*\])?>=(.*)", line) for g in groups for line in g)
    return "\n".join(f"{bound[1]}=={bound[2]}" for bound in bounds if bound)


if __name__ == "__main__":
    jobs = {"newest-python": newest_python, "oldest-dependencies": oldest_dependencies}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("job", choices=jobs)
    print(jobs[parser.parse_args().job]())
