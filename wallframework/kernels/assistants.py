"""Further processes for the first run, which compile into numba's cache what it will need later."""

import atexit
import contextlib
import os
import subprocess
import sys
import threading

#: The modules for each, in shares about as long as that of `formula`, which a run needs first.
_SHARES = (("tracing", "pressure"), ("survey", "interior", "waves", "shots"))
_IS_ASSISTANT = "WALLFRAMEWORK_IS_COMPILING"


def start() -> None:
    """Nothing waits for them, so a run that finds no kernel in the cache compiles it itself."""
    if _IS_ASSISTANT in os.environ or getattr(sys, "frozen", False) or (os.cpu_count() or 1) < 2:
        return
    paths = [os.path.abspath(path) for path in sys.path]
    environment = os.environ | {_IS_ASSISTANT: "1", "PYTHONPATH": os.pathsep.join(paths)}
    for share in _SHARES:
        command = [
            sys.executable,
            "-P",
            "-c",
            f"from wallframework.kernels import {', '.join(share)}",
        ]
        nowhere = subprocess.DEVNULL
        with contextlib.suppress(OSError):
            process = subprocess.Popen(
                command, env=environment, stdin=nowhere, stdout=nowhere, stderr=nowhere
            )
            threading.Thread(target=process.wait, daemon=True).start()
            atexit.register(process.terminate)
