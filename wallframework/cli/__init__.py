"""The ``wallframework`` command."""

import atexit
import contextlib
import gc
import io
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any, TextIO

from wallframework.cli.parser import build_parser
from wallframework.errors import NumericalError, WallFrameworkError


def main(arguments: Sequence[str] | None = None) -> int:
    output = sys.stdout
    if arguments is None:  # the process is ours: spare it from sifting numba's objects at its end
        gc.set_threshold(100_000)
        atexit.register(gc.freeze)
    if isinstance(output, io.TextIOWrapper):
        output.reconfigure(errors="backslashreplace")  # not every terminal has Greek letters
    try:
        try:
            return _run(arguments, output)
        finally:
            output.flush()
    except WallFrameworkError as error:
        print(f"wallframework: error: {error}", file=sys.stderr)
        return 1 if isinstance(error, NumericalError) else 2
    except KeyboardInterrupt:
        print("wallframework: interrupted. A scan resumes with the same command.", file=sys.stderr)
        return 130
    except BrokenPipeError:
        with contextlib.suppress(OSError, ValueError):  # or Python would flush it again, aloud
            os.dup2(os.open(os.devnull, os.O_WRONLY), output.fileno())
        return 141


def _run(arguments: Sequence[str] | None, output: TextIO) -> int:
    parser = build_parser()
    options, leftover = parser.parse_known_args(arguments)
    if leftover:  # argparse stops collecting NAME=VALUE words at the first option
        if not hasattr(options, "parameters") or any(word.startswith("-") for word in leftover):
            parser.error(f"unrecognized arguments: {' '.join(leftover)}")
        options.parameters += leftover
    # Whatever a model or plugin prints must not end up among the results.
    with contextlib.redirect_stdout(sys.stderr), warnings.catch_warnings():
        warnings.showwarning = _show_warning
        return options.command(options, output)


def _show_warning(message: Any, *_: Any, **__: Any) -> None:
    print(f"wallframework: warning: {message}", file=sys.stderr)
