"""From the options of the group "method" to a pipeline."""

from argparse import Namespace
from typing import Any

import attrs

from wallframework import registry
from wallframework.cli.values import assignments, single
from wallframework.errors import InputError
from wallframework.nucleation.criterion import HubbleCriterion
from wallframework.pipeline import WallVelocityPipeline
from wallframework.thermo.universe import Cosmology
from wallframework.transport.boltzmann.friction import BoltzmannFriction
from wallframework.transport.local import LocalFriction
from wallframework.transport.relaxation import RelaxationFriction
from wallframework.wall.friction import Friction


def pipeline_of(options: Namespace) -> WallVelocityPipeline:
    roles = (
        "nucleation_finder",
        "hydro_solver",
        "pseudopotential",
        "profile_matcher",
        "potential",
        "prefactor",
        "accuracy",
    )
    given = {field.name: getattr(options, field.name) for field in attrs.fields(Cosmology)}
    given = {name: single(text) for name, text in given.items() if text is not None}
    pipeline = WallVelocityPipeline(
        **{role: getattr(options, role) for role in roles},
        friction=_friction(options),
        cosmology=Cosmology(**given) if given else None,
    )
    if options.planck_mass is not None and options.criterion != "hubble":
        raise InputError("--planck-mass goes with --criterion hubble.")
    if options.criterion is None:
        return pipeline
    criterion = single(options.criterion)
    if criterion == "hubble":
        given = {} if options.planck_mass is None else {"planck_mass": options.planck_mass}
        criterion = HubbleCriterion(**given, cosmology=pipeline.cosmology)
    finder: Any = type(pipeline.nucleation_finder)
    registry.require_parameters(finder, ["criterion"])
    return attrs.evolve(pipeline, nucleation_finder=finder(criterion=criterion))


def relaxation_of(options: Namespace) -> RelaxationFriction:
    return RelaxationFriction(
        {name: single(text) for name, text in assignments(options.tau).items()} or None
    )


def _friction(options: Namespace) -> Friction | str | None:
    if options.tau and options.friction != "relaxation" and not getattr(options, "bounds", False):
        raise InputError("--tau goes with --friction relaxation, or with --bounds.")
    if options.eta is not None and options.friction not in (None, "local"):
        raise InputError("--eta goes with --friction local.")
    names = "out_of_equilibrium", "interactions", "scheme"
    if given := {name: value for name in names if (value := getattr(options, name))}:
        if options.friction != "boltzmann":
            flag = next(iter(given)).replace("_", "-")
            raise InputError(f"--{flag} goes with --friction boltzmann.")
        return BoltzmannFriction(**given)
    if options.eta is not None:
        return LocalFriction(options.eta)
    return relaxation_of(options) if options.friction == "relaxation" else options.friction
