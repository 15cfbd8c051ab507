"""A second process for the first run, which compiles half of the kernels into numba's cache."""

import atexit
import contextlib
import os
import subprocess
import sys
import threading

#: These take about as long as `formula`, which a run needs first, and the run's own share.
_ITS_SHARE = ("tracing", "phases", "shots", "pressure", "interior")
_OWN_SHARE = ("axes", "survey", "self_similar")
_IS_ASSISTANT = "WALLFRAMEWORK_IS_COMPILING"
#: What the run should compile next, so as not to catch up with the assistant and repeat its work.
own_share: list[str] = []


def start() -> None:
    """Nothing waits for it, so a run that finds no kernel in the cache compiles it itself."""
    import loky  # it counts only the cores that this process may use

    if _IS_ASSISTANT in os.environ or getattr(sys, "frozen", False) or loky.cpu_count() < 2:
        return
    paths = [os.path.abspath(path) for path in sys.path]
    environment = os.environ | {_IS_ASSISTANT: "1", "PYTHONPATH": os.pathsep.join(paths)}
    code, nowhere = (
        f"from wallframework._kernels import {', '.join(_ITS_SHARE)}",
        subprocess.DEVNULL,
    )
    with contextlib.suppress(OSError):
        process = subprocess.Popen(
            [sys.executable, "-P", "-c", code],
            env=environment,
            stdin=nowhere,
            stdout=nowhere,
            stderr=nowhere,
        )
        threading.Thread(target=process.wait, daemon=True).start()
        atexit.register(process.terminate)
        own_share.extend(_OWN_SHARE)
