"""The strategies and scan extras that come with wallframework, registered as any plugin's are."""

import attrs

from wallframework.gw.detectors import Lisa, Taiji, TianQin
from wallframework.gw.sound_shell import SoundShell
from wallframework.gw.templates import Lisa2019, LisaTemplates
from wallframework.hydro.solver import SelfSimilarHydro
from wallframework.nucleation.finder import CosmoTransitionsFinder, FastFinder
from wallframework.nucleation.prefactor import DimensionalPrefactor
from wallframework.potential.schemes import GivenPotential, OneLoop
from wallframework.registry import hookimpl
from wallframework.scan.builtin_extras import BUILT_IN_EXTRAS
from wallframework.scan.extras import ScanExtra
from wallframework.transport.ballistic import BallisticFriction
from wallframework.transport.local import LocalFriction
from wallframework.transport.relaxation import RelaxationFriction
from wallframework.wall.friction import NoFriction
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
        "given": GivenPotential,
        "potential:one-loop": OneLoop,
        "cosmotransitions": CosmoTransitionsFinder,
        "fast": FastFinder,
        "dimensional": DimensionalPrefactor,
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


@hookimpl
def wallframework_scan_extras() -> dict[str, type[ScanExtra]]:
    return BUILT_IN_EXTRAS
