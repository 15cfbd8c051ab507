"""From a Lagrangian to the velocity of its bubble walls, and to their gravitational waves."""

from wallframework.errors import (
    InputError,
    ModelError,
    NoWallError,
    NumericalError,
    PluginError,
    PluginWarning,
    ScanError,
    WallFrameworkError,
)
from wallframework.gw.detectors import NoiseTable
from wallframework.gw.sound_shell import SoundShell
from wallframework.gw.source import Detector, SpectrumModel
from wallframework.gw.templates import Lisa2019, LisaTemplates
from wallframework.gw.waves import gravitational_waves
from wallframework.hydro.matched_wall import MatchedWall, Regime
from wallframework.hydro.solver import HydroSolver, SelfSimilarHydro
from wallframework.model.adapters import CosmoTransitionsModel, WallGoModel
from wallframework.model.base import PotentialModel, ThermalModel
from wallframework.model.lagrangian.expression import FromVacuum
from wallframework.model.lagrangian.groups import SU, U1
from wallframework.model.lagrangian.lagrangian import Lagrangian
from wallframework.model.lagrangian.model import LagrangianModel
from wallframework.model.lagrangian.multiplets import (
    ComplexScalar,
    DiracFermion,
    RealScalar,
    WeylFermion,
)
from wallframework.model.lagrangian.standard_model import StandardModel
from wallframework.model.species import Fermion, Scalar, Species, TreeScalars, Vector
from wallframework.model.standard_model import StandardModelSector
from wallframework.model.tabulated import TabulatedModel
from wallframework.nucleation.criterion import HubbleCriterion, NucleationCriterion
from wallframework.nucleation.finder import (
    CosmoTransitionsFinder,
    FastFinder,
    Nucleation,
    NucleationFinder,
)
from wallframework.pipeline import WallVelocityPipeline, find_phases
from wallframework.potential.capabilities import Capabilities
from wallframework.potential.effective import EffectivePotential
from wallframework.potential.sampled import potential_from_function
from wallframework.potential.schemes import (
    GivenPotential,
    OneLoop,
    PotentialScheme,
    effective_potential,
)
from wallframework.potential.thermal_functions import j_boson, j_fermion
from wallframework.registry import available_models, available_strategies, hookimpl, load_model
from wallframework.results.outcome import Outcome
from wallframework.results.result import WallVelocityResult
from wallframework.scan import Axis, Grid, Sample, ScanExtra, ScanResults, load_scan, scan
from wallframework.thermo.equation_of_state import EquationOfState
from wallframework.thermo.universe import Cosmology
from wallframework.transport.ballistic import BallisticFriction
from wallframework.transport.local import LocalFriction
from wallframework.transport.relaxation import RelaxationFriction
from wallframework.version import __version__
from wallframework.wall.branch import Branch, Obstacle
from wallframework.wall.friction import Friction
from wallframework.wall.matcher import ProfileMatcher, ThreeBranchMatcher
from wallframework.wall.pseudopotential import (
    GradientFreePseudopotential,
    IsentropicPseudopotential,
    Pseudopotential,
)
from wallframework.warning_codes import CodedWarning

__all__ = [
    "SU",
    "U1",
    "Axis",
    "BallisticFriction",
    "Branch",
    "Capabilities",
    "CodedWarning",
    "ComplexScalar",
    "CosmoTransitionsFinder",
    "CosmoTransitionsModel",
    "Cosmology",
    "Detector",
    "DiracFermion",
    "EffectivePotential",
    "EquationOfState",
    "FastFinder",
    "Fermion",
    "Friction",
    "FromVacuum",
    "GivenPotential",
    "GradientFreePseudopotential",
    "Grid",
    "HubbleCriterion",
    "HydroSolver",
    "InputError",
    "IsentropicPseudopotential",
    "Lagrangian",
    "LagrangianModel",
    "Lisa2019",
    "LisaTemplates",
    "LocalFriction",
    "MatchedWall",
    "ModelError",
    "NoWallError",
    "NoiseTable",
    "Nucleation",
    "NucleationCriterion",
    "NucleationFinder",
    "NumericalError",
    "Obstacle",
    "OneLoop",
    "Outcome",
    "PluginError",
    "PluginWarning",
    "PotentialModel",
    "PotentialScheme",
    "ProfileMatcher",
    "Pseudopotential",
    "RealScalar",
    "Regime",
    "RelaxationFriction",
    "Sample",
    "Scalar",
    "ScanError",
    "ScanExtra",
    "ScanResults",
    "SelfSimilarHydro",
    "SoundShell",
    "Species",
    "SpectrumModel",
    "StandardModel",
    "StandardModelSector",
    "TabulatedModel",
    "ThermalModel",
    "ThreeBranchMatcher",
    "TreeScalars",
    "Vector",
    "WallFrameworkError",
    "WallGoModel",
    "WallVelocityPipeline",
    "WallVelocityResult",
    "WeylFermion",
    "__version__",
    "available_models",
    "available_strategies",
    "effective_potential",
    "find_phases",
    "gravitational_waves",
    "hookimpl",
    "j_boson",
    "j_fermion",
    "load_model",
    "load_scan",
    "potential_from_function",
    "scan",
]
