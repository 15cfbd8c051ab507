"""The strategies that come with wallframework, registered as any plugin's are."""

import attrs

from wallframework.cosmology.detectors import Lisa, Taiji, TianQin
from wallframework.cosmology.sound_shell import SoundShell
from wallframework.cosmology.templates import Lisa2019, LisaTemplates
from wallframework.friction.ballistic import BallisticFriction
from wallframework.friction.base import NoFriction
from wallframework.friction.local import LocalFriction
from wallframework.friction.relaxation import RelaxationFriction
from wallframework.hydro.solver import SelfSimilarHydro
from wallframework.nucleation.finder import CosmoTransitionsFinder, FastFinder
from wallframework.registry import hookimpl
from wallframework.wall.matcher import ThreeBranchMatcher
from wallframework.wall.pseudopotential import (
    GradientFreePseudopotential,
    IsentropicPseudopotential,
)


@attrs.frozen(kw_only=True)
class PlanarHydro(SelfSimilarHydro):
    """Waves in the planar approximation."""

    geometry: str = "planar"


@attrs.frozen(kw_only=True)
class FrozenHydro(SelfSimilarHydro):
    """Spherical waves, with the sound speed at fixed fields as the bound on the outflow."""

    sound_speed: str = "frozen"


@hookimpl
def wallframework_strategies() -> dict[str, type]:
    return {
        "cosmotransitions": CosmoTransitionsFinder,
        "fast": FastFinder,
        "spherical": SelfSimilarHydro,
        "planar": PlanarHydro,
        "frozen": FrozenHydro,
        "three-branch": ThreeBranchMatcher,
        "gradient-free": GradientFreePseudopotential,
        "isentropic": IsentropicPseudopotential,
        "none": NoFriction,
        "local": LocalFriction,
        "ballistic": BallisticFriction,
        "relaxation": RelaxationFriction,
        "lisa-templates": LisaTemplates,
        "lisa-2019": Lisa2019,
        "sound-shell": SoundShell,
        "lisa": Lisa,
        "taiji": Taiji,
        "tianqin": TianQin,
    }
