"""The command line's grammar and help."""

import argparse
from collections.abc import Callable
from typing import Any

from wallframework.cli import commands
from wallframework.scan.builtin_extras import BUILT_IN_EXTRAS
from wallframework.version import __version__

_EXIT_CODES = """exit codes:
  0    a result, whatever its outcome; a scan that reached its end
  1    a numerical failure, or a check that failed
  2    bad input: an argument, a model, a plugin or a file
  130  interrupted"""

_RUN_EXAMPLES = """examples:
  wallframework run sm-singlets n_singlets=4 lambda_hs=0.85
  wallframework run my_model.py:DarkU1 g=0.8 --json --plot summary.png"""

_SCAN_EXAMPLES = """values:
  0.7:0.95:26      start:stop:count, for a grid      1e-3:1:7:log   the same, logarithmic
  0.7:0.95         start:stop, for a sample          1e-3:1:log     the same, logarithmic
  4,6              a list                            0.85           one value

examples:
  wallframework scan sm-singlets lambda_hs=0.7:0.95:26 n_singlets=4,6 --out scan.db
  wallframework scan dark-u1 g=0.5:1 lam=0.01:0.1:log --sobol 1024 --out dark.db
  wallframework scan sm-singlets --points table.csv --out table.db
  wallframework scan sm-singlets lambda_hs=0.7:1:31 n_singlets=4,6 --out scan.db --extend
  wallframework scan sm-singlets --out scan.db --with exact_wall"""


class _Once(argparse.Action):
    """For a value that must not be replaced in silence by a second one."""

    def __call__(self, parser: Any, namespace: Any, values: Any, option: Any = None) -> None:
        if getattr(namespace, self.dest) is not None:
            parser.error(f"{option} is given twice")
        setattr(namespace, self.dest, values)


def build_parser() -> argparse.ArgumentParser:
    layout: dict[str, Any] = {
        "formatter_class": argparse.RawDescriptionHelpFormatter,
        "allow_abbrev": False,
    }
    parser = argparse.ArgumentParser(
        prog="wallframework",
        description="From a model to its bubble walls' velocity, in local thermal equilibrium.",
        epilog=_EXIT_CODES,
        **layout,
    )
    parser.add_argument("--version", action="version", version=f"wallframework {__version__}")
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND", title="commands")

    def add(name: str, command: Callable[..., int], examples: str = "") -> argparse.ArgumentParser:
        epilog = f"{examples}\n\n{_EXIT_CODES}".strip()
        child = subparsers.add_parser(
            name, help=command.__doc__, description=command.__doc__, epilog=epilog, **layout
        )
        child.set_defaults(command=command)
        return child

    run = add("run", commands.run, _RUN_EXAMPLES)
    _add_model(run)
    run.add_argument(
        "--all", action="store_true", help="every first-order step, not only the first"
    )
    run.add_argument(
        "--bounds", action="store_true", help="also the lower bound on v_w, and an estimate"
    )
    run.add_argument(
        "--gw",
        nargs="?",
        const="lisa-templates",
        metavar="SPECTRUM",
        help="also percolation and gravitational waves: lisa-templates (default), lisa-2019, "
        "sound-shell. --plot then writes FILE-gw too",
    )
    run.add_argument("--json", action="store_true", help="print JSON, alone on standard output")
    run.add_argument("--plot", metavar="FILE", help="write a one-page summary (.png, .pdf or .svg)")
    _add_method(run)

    evolve = add("evolve", commands.evolve)
    _add_model(evolve)
    evolve.add_argument(
        "--radii", type=float, metavar="N", help="go on until the radius has grown N-fold"
    )
    evolve.add_argument(
        "--stretch",
        type=float,
        default=1.05,
        help="of the critical bubble at the start (default: 1.05)",
    )
    evolve.add_argument("--plot", metavar="FILE", help="write v_w(t) and the last profiles")
    evolve.add_argument("--gif", metavar="FILE", help="write an animation")
    evolve.add_argument("--json", action="store_true", help="print JSON, alone on standard output")
    evolve.add_argument("--quiet", action="store_true", help="show no progress bar")
    _add_method(evolve)

    add("models", commands.models).add_argument("--json", action="store_true", help="print JSON")
    describe = add("describe", commands.describe)
    _add_model(describe)
    describe.add_argument("--json", action="store_true", help="print JSON")
    _add_model(add("check", commands.check))

    scan = add("scan", commands.scan, _SCAN_EXAMPLES)
    _add_model(scan)
    scan.add_argument(
        "--out", required=True, metavar="FILE", help="the SQLite file to write or resume"
    )
    source = scan.add_mutually_exclusive_group()
    source.add_argument(
        "--points", action=_Once, metavar="TABLE", help="a table with a column for each parameter"
    )
    source.add_argument("--random", type=int, metavar="N", help="N random points instead of a grid")
    source.add_argument("--sobol", type=int, metavar="N", help="N Sobol points instead of a grid")
    scan.add_argument("--seed", type=int, default=0, help="of the sample (default: 0)")
    place = scan.add_mutually_exclusive_group()
    place.add_argument(
        "--workers", type=int, metavar="N", help="local processes (default: one for each core)"
    )
    place.add_argument(
        "--scheduler", metavar="ADDRESS", help="run on this Dask scheduler's workers"
    )
    scan.add_argument(
        "--time-limit",
        type=float,
        default=60.0,
        metavar="SECONDS",
        help="for one point (default: 60)",
    )
    scan.add_argument(
        "--extend", action="store_true", help="add the new ones of these points to a finished scan"
    )
    scan.add_argument(
        "--with",
        dest="extras",
        action="extend",
        default=[],
        type=lambda text: text.split(","),
        metavar="NAME",
        help="a costly result too, also for the rows that are there: "
        f"{', '.join(BUILT_IN_EXTRAS)}, or one that a plugin registers",
    )
    scan.add_argument("--retry-failed", action="store_true", help="compute the failed rows again")
    scan.add_argument("--quiet", action="store_true", help="show no progress bar")
    _add_method(scan)

    export = add("export", commands.export)
    export.add_argument("scan", metavar="SCAN", help="a file written by 'wallframework scan'")
    export.add_argument("out", metavar="OUT", help="a name that ends in .csv or .parquet")
    add("reproduce", commands.reproduce).add_argument(
        "folder", metavar="OUT_DIR", help="where to write them"
    )
    return parser


def _add_model(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "model", metavar="MODEL", help="a name from 'wallframework models', or FILE.py:CLASS"
    )
    parser.add_argument(
        "parameters", nargs="*", default=[], metavar="NAME=VALUE", help="the model's parameters"
    )


def _add_method(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("cosmology")
    group.add_argument(
        "--unit", help="of the model's energies: GeV (default), MeV, ..., or a number of GeV"
    )
    group.add_argument(
        "--radiation",
        metavar="DOF",
        help="degrees of freedom that do not touch the wall: standard-model, or a number",
    )
    group.add_argument(
        "--temperature-ratio",
        metavar="RATIO",
        help="its temperature over the plasma's (default: 1)",
    )
    group = parser.add_argument_group("method")
    group.add_argument(
        "--nucleation-temperature",
        type=float,
        action=_Once,
        metavar="T",
        help="T_n, which skips the bounce",
    )
    group.add_argument(
        "--criterion",
        metavar="VALUE",
        help="a value of S3/T (default: 140), or 'hubble' for Gamma = H^4",
    )
    group.add_argument(
        "--planck-mass",
        type=float,
        metavar="M",
        help="for 'hubble': the reduced one, in the model's unit (default: GeV)",
    )
    for flag, choices in (
        ("potential", "one-loop, given (default: the model's own)"),
        ("prefactor", "dimensional (default)"),
        ("nucleation-finder", "cosmotransitions (default), fast"),
        ("hydro-solver", "spherical (default), planar, frozen"),
        ("pseudopotential", "gradient-free (default for one field), isentropic"),
        ("profile-matcher", "three-branch (default)"),
        (
            "friction",
            "none (default), boltzmann, ballistic (a lower bound), relaxation (an estimate), local",
        ),
    ):
        group.add_argument(f"--{flag}", metavar="NAME", help=f"{choices}, or a plugin's")
    group.add_argument(
        "--accuracy",
        type=float,
        default=1.0,
        metavar="FACTOR",
        help="divide the tolerances by this, to check convergence",
    )
    group.add_argument(
        "--out-of-equilibrium",
        type=lambda text: text.split(","),
        metavar="SPECIES,...",
        help="for boltzmann (default: all whose mass changes enough)",
    )
    group.add_argument(
        "--interactions",
        type=lambda text: text.split(","),
        metavar="NAME,...",
        help="for boltzmann: gauge groups, yukawa, cubic, quartic (default: all)",
    )
    group.add_argument("--scheme", help="for boltzmann: asymptotic (default), wallgo")
    group.add_argument(
        "--eta", type=float, help="of a local friction, in the model's unit of energy"
    )
    group.add_argument(
        "--tau",
        action="append",
        default=[],
        metavar="SPECIES=TIME",
        help="a relaxation time, in units of 1/T",
    )
