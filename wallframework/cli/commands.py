"""The subcommands. Each docstring is its line of help."""

import inspect
import json
import textwrap
from argparse import Namespace
from pathlib import Path
from typing import Any, TextIO

from wallframework import registry
from wallframework._io.plain import plain
from wallframework._io.text import WIDTH
from wallframework.cli.description import describe_model, description_text
from wallframework.cli.method import pipeline_of
from wallframework.cli.report import Report
from wallframework.cli.values import assignments, several, single
from wallframework.errors import InputError
from wallframework.model.base import ThermalModel
from wallframework.plots import animate_evolution, plot_evolution, plot_spectrum, plot_summary
from wallframework.plots.style import page, save
from wallframework.scan import Axis, Grid, Sample, load_scan
from wallframework.scan import scan as run_scan
from wallframework.scan.job import GIVEN_TEMPERATURE
from wallframework.testing.checks import check_model


def run(options: Namespace, output: TextIO) -> int:
    """compute one point's transition and wall velocity"""
    if options.gw and "=" in options.gw:  # a parameter that happens to follow the option
        options.parameters, options.gw = [*options.parameters, options.gw], "lisa-templates"
    model, pipeline = _model(options), pipeline_of(options)
    if options.all and options.nucleation_temperature is not None:
        raise InputError(
            "--all finds every step's T_n itself, so it takes no --nucleation-temperature."
        )
    results = (
        pipeline.run_all(model)
        if options.all
        else (pipeline.run(model, options.nucleation_temperature),)
    )
    reports = [Report.of(result, options) for result in results]
    if options.json:
        data = [report.data() for report in reports]
        print(json.dumps(data if options.all else data[0], indent=2), file=output)
    else:
        print(*reports, sep="\n\n", file=output)
    for number, report in enumerate(reports if options.plot else (), start=1):
        path = Path(options.plot)
        path = path if number == 1 else path.with_stem(f"{path.stem}-{number}")
        save(plot_summary(report.result), path)
        if report.waves:
            save(
                plot_spectrum(report.waves, page(1.3, 1.3).subplots()).figure,
                path.with_stem(f"{path.stem}-gw"),
            )
    return 0


def evolve(options: Namespace, output: TextIO) -> int:
    """follow one bubble in real time, to see whether its wall settles"""
    result = pipeline_of(options).run(_model(options), options.nucleation_temperature)
    bubble = result.evolve(options.radii, stretch=options.stretch, progress=not options.quiet)
    if options.json:
        names = ("fate", "reason", "energy_drift", "warnings", "time", "radius", "velocity")
        data = result.to_dict() | {"evolution": plain({n: getattr(bubble, n) for n in names})}
        print(json.dumps(data, indent=2), file=output)
    else:
        print(result, bubble, sep="\n\n", file=output)
    if options.plot:
        save(plot_evolution(result, bubble), options.plot)
    if options.gif:
        animate_evolution(result, bubble, options.gif)
    return 0


def models(options: Namespace, output: TextIO) -> int:
    """list the installed models and their parameters"""
    listing: dict[str, dict[str, Any]] = {
        name: {
            "description": (inspect.getdoc(model) or "").partition("\n")[0],
            "parameters": {
                k: "required" if v is inspect.Parameter.empty else plain(v)
                for k, v in registry.model_parameters(model).items()
            },
        }
        for name, model in registry.available_models().items()
    }
    if options.json:
        print(json.dumps(listing, indent=2), file=output)
        return 0
    for name, entry in listing.items():
        defaults = " ".join(
            f"{k}={v:g}" if isinstance(v, float) else f"{k}={v}"
            for k, v in entry["parameters"].items()
        )
        print(
            name, _indented(str(entry["description"])), _indented(defaults), sep="\n", file=output
        )
    return 0


def describe(options: Namespace, output: TextIO) -> int:
    """print a model's spectrum in the vacuum, and its Debye masses"""
    data = describe_model(_model(options))
    print(json.dumps(data, indent=2) if options.json else description_text(data), file=output)
    return 0


def check(options: Namespace, output: TextIO) -> int:
    """look for the usual mistakes in a model"""
    findings = check_model(_model(options))
    for finding in findings:
        print("FAIL" if finding.problem else "ok  ", finding.check, file=output)
        if finding.problem:
            print(_indented(finding.problem, 5), file=output)
    return int(any(finding.problem for finding in findings))


def scan(options: Namespace, output: TextIO) -> int:
    """run many points into one file; the same command resumes"""
    model, given = registry.find_model(options.model), assignments(options.parameters)
    defaults = registry.model_parameters(model)
    axes = {name: several(name, text, defaults.get(name)) for name, text in given.items()}
    fixed = {
        name: axis[0]
        for name, axis in axes.items()
        if not isinstance(axis, Axis) and len(axis) == 1
    }
    varied = {name: axis for name, axis in axes.items() if name not in fixed}
    points: Any = options.points
    if points is not None:
        if varied:
            raise InputError(f"With --points, {next(iter(varied))} can take one value only.")
    elif not axes:
        if not (options.extras or options.retry_failed):
            raise InputError(
                "There is nothing to scan: give NAME=start:stop:count, NAME=a,b or --points."
            )
    else:
        varied, fixed = (varied, fixed) if varied else (axes, {})
        method = "sobol" if options.sobol is not None else "random"
        count = getattr(options, method)
        points = (
            Grid(varied)
            if count is None
            else Sample(varied, count, seed=options.seed, method=method)
        )
    if options.nucleation_temperature is not None:
        if GIVEN_TEMPERATURE in axes:
            raise InputError(
                f"{GIVEN_TEMPERATURE} is given twice: as a parameter and as an option."
            )
        fixed[GIVEN_TEMPERATURE] = options.nucleation_temperature
    results = run_scan(
        model,
        points,
        options.out,
        fixed=fixed,
        pipeline=pipeline_of(options),
        workers=options.workers,
        client=options.scheduler,
        time_limit=options.time_limit,
        retry_failed=options.retry_failed,
        extend=options.extend,
        extras=options.extras,
        progress=not options.quiet,
    )
    print(results, file=output)
    return 0


def export(options: Namespace, output: TextIO) -> int:
    """write a scan as CSV or Parquet"""
    results = load_scan(options.scan)
    results.export(options.out)
    print(f"{results}, written to {options.out}", file=output)
    return 0


def reproduce(options: Namespace, output: TextIO) -> int:
    """compute the figures of arXiv:2511.22711"""
    from wallframework.paper.figures import reproduce as write_figures

    print(*write_figures(options.folder), sep="\n", file=output)
    return 0


def _model(options: Namespace) -> ThermalModel:
    parameters = {name: single(text) for name, text in assignments(options.parameters).items()}
    return registry.load_model(options.model, **parameters)


def _indented(text: str, width: int = 4) -> str:
    margin = " " * width
    return textwrap.fill(
        text, WIDTH, initial_indent=margin, subsequent_indent=margin, break_on_hyphens=False
    )
