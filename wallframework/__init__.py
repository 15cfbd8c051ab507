"""From a Lagrangian to the velocity of its bubble walls, and to their gravitational waves."""

from wallframework.cosmology.percolation import Percolation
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
from wallframework.evolution.bubble import Bubble
from wallframework.evolution.fate import Fate
from wallframework.evolution.snapshot import Snapshot
from wallframework.gw.detectors import NoiseTable
from wallframework.gw.parameters import gravitational_waves
from wallframework.gw.sound_shell import SoundShell
from wallframework.gw.source import Detector, Source, SpectrumModel
from wallframework.gw.templates import Lisa2019, LisaTemplates
from wallframework.gw.waves import GravitationalWaves
from wallframework.history.outcome import Outcome
from wallframework.history.step import Step
from wallframework.hydro.fluid_profile import FluidProfile
from wallframework.hydro.interior import Interior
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
from wallframework.model.matrix_elements import MatrixElements, Process
from wallframework.model.species import Fermion, Scalar, Species, TreeScalars, Vector
from wallframework.model.standard_model import StandardModelSector
from wallframework.model.tabulated import TabulatedModel
from wallframework.nucleation.bounce.profile import Bounce
from wallframework.nucleation.criterion import HubbleCriterion, NucleationCriterion
from wallframework.nucleation.finder import (
    CosmoTransitionsFinder,
    FastFinder,
    Nucleation,
    NucleationFinder,
)
from wallframework.nucleation.prefactor import DimensionalPrefactor, Prefactor
from wallframework.nucleation.rate import NucleationRate
from wallframework.phases.pair import PhasePair
from wallframework.phases.phase import Phase
from wallframework.pipeline import WallVelocityPipeline, find_phases
from wallframework.potential.capabilities import Capabilities
from wallframework.potential.effective import Derivatives, EffectivePotential
from wallframework.potential.sampled import potential_from_function
from wallframework.potential.schemes import (
    GivenPotential,
    OneLoop,
    PotentialScheme,
    effective_potential,
)
from wallframework.potential.thermal_functions import j_boson, j_fermion
from wallframework.registry import available_models, available_strategies, hookimpl, load_model
from wallframework.results.result import WallVelocityResult
from wallframework.scan import Axis, Grid, Sample, ScanExtra, ScanResults, load_scan, scan
from wallframework.thermo.equation_of_state import EquationOfState
from wallframework.thermo.fluid import Fluid, Limit
from wallframework.thermo.transition import Transition
from wallframework.thermo.universe import Cosmology
from wallframework.transport.ballistic import BallisticFriction
from wallframework.transport.boltzmann.friction import BoltzmannFriction
from wallframework.transport.boltzmann.listing import matrix_elements
from wallframework.transport.boltzmann.wall import BoltzmannWall
from wallframework.transport.bounds import VelocityBounds
from wallframework.transport.local import LocalFriction
from wallframework.transport.relaxation import RelaxationFriction
from wallframework.transport.runaway import RunawayLimit
from wallframework.uncertainty.scale import ScaleUncertainty
from wallframework.version import __version__
from wallframework.wall.branch import Branch, Obstacle
from wallframework.wall.exact import ExactWall
from wallframework.wall.friction import Drag, Friction
from wallframework.wall.matcher import ProfileMatcher, ThreeBranchMatcher
from wallframework.wall.pressure_curve import Gap, PressureCurve
from wallframework.wall.pseudopotential import (
    GradientFreePseudopotential,
    IsentropicPseudopotential,
    Pseudopotential,
    PseudopotentialProfile,
)
from wallframework.wall.stationary import Solution
from wallframework.wall.validity import Validity
from wallframework.warning_codes import CodedWarning

__all__ = [
    "SU",
    "U1",
    "Axis",
    "BallisticFriction",
    "BoltzmannFriction",
    "BoltzmannWall",
    "Bounce",
    "Branch",
    "Bubble",
    "Capabilities",
    "CodedWarning",
    "ComplexScalar",
    "CosmoTransitionsFinder",
    "CosmoTransitionsModel",
    "Cosmology",
    "Derivatives",
    "Detector",
    "DimensionalPrefactor",
    "DiracFermion",
    "Drag",
    "EffectivePotential",
    "EquationOfState",
    "ExactWall",
    "FastFinder",
    "Fate",
    "Fermion",
    "Fluid",
    "FluidProfile",
    "Friction",
    "FromVacuum",
    "Gap",
    "GivenPotential",
    "GradientFreePseudopotential",
    "GravitationalWaves",
    "Grid",
    "HubbleCriterion",
    "HydroSolver",
    "InputError",
    "Interior",
    "IsentropicPseudopotential",
    "Lagrangian",
    "LagrangianModel",
    "Limit",
    "Lisa2019",
    "LisaTemplates",
    "LocalFriction",
    "MatchedWall",
    "MatrixElements",
    "ModelError",
    "NoWallError",
    "NoiseTable",
    "Nucleation",
    "NucleationCriterion",
    "NucleationFinder",
    "NucleationRate",
    "NumericalError",
    "Obstacle",
    "OneLoop",
    "Outcome",
    "Percolation",
    "Phase",
    "PhasePair",
    "PluginError",
    "PluginWarning",
    "PotentialModel",
    "PotentialScheme",
    "Prefactor",
    "PressureCurve",
    "Process",
    "ProfileMatcher",
    "Pseudopotential",
    "PseudopotentialProfile",
    "RealScalar",
    "Regime",
    "RelaxationFriction",
    "RunawayLimit",
    "Sample",
    "Scalar",
    "ScaleUncertainty",
    "ScanError",
    "ScanExtra",
    "ScanResults",
    "SelfSimilarHydro",
    "Snapshot",
    "Solution",
    "SoundShell",
    "Source",
    "Species",
    "SpectrumModel",
    "StandardModel",
    "StandardModelSector",
    "Step",
    "TabulatedModel",
    "ThermalModel",
    "ThreeBranchMatcher",
    "Transition",
    "TreeScalars",
    "Validity",
    "Vector",
    "VelocityBounds",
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
    "matrix_elements",
    "potential_from_function",
    "scan",
]
