"""The extras that come with wallframework. `builtin_strategies` registers them."""

import warnings

from wallframework.cosmology.percolation import SHOWN, Percolation
from wallframework.errors import NoWallError, PluginWarning
from wallframework.gw.source import Detector
from wallframework.model.own_code import located
from wallframework.registry import strategies_of
from wallframework.results.result import WallVelocityResult
from wallframework.scan.extras import Computed, ScanExtra
from wallframework.uncertainty.scale import VARIED
from wallframework.warning_codes import Code, CodedWarning, as_warnings, codes_of


class EvolutionExtra(ScanExtra):
    """The fate of a bubble that is followed in real time."""

    columns = ("fate", "settled_velocity")

    def compute(self, result: WallVelocityResult) -> Computed:
        bubble = result.evolve()
        notes = as_warnings(bubble.warnings)
        if bubble.fate == "undecided" and Code.FATE_UNDECIDED not in codes_of(notes):
            notes = (Code.FATE_UNDECIDED.warning(bubble.reason), *notes)
        return (str(bubble.fate), bubble.wall.velocity if bubble.wall else None), notes


class PercolationExtra(ScanExtra):
    """When the bubbles meet, and how far apart they are."""

    columns = (
        "completes",
        *(name if name.endswith("_temperature") else f"percolation_{name}" for name in SHOWN),
    )

    def compute(self, result: WallVelocityResult) -> Computed:
        found = result.percolation()
        return (found.completes, *(getattr(found, name) for name in SHOWN)), _notes_on(found)


class WavesExtra(ScanExtra):
    """The peak of the gravitational waves, and their SNR in every registered detector."""

    def __init__(self) -> None:
        self._detectors: dict[str, Detector] = {}
        for name, cls in strategies_of(Detector).items():
            try:
                self._detectors[f"snr_{name}"] = cls()
            except Exception as error:
                message = f"The detector {name!r} cannot be made, and gets no column: "
                warnings.warn(message + located(error), PluginWarning, stacklevel=2)
        self.columns = ("peak_frequency", "peak_amplitude", *self._detectors)

    def compute(self, result: WallVelocityResult) -> Computed:
        found = result.percolation()
        if found.temperature is None:
            return {}, _notes_on(found)
        waves = found.gravitational_waves()
        values = {"peak_frequency": waves.peak_frequency, "peak_amplitude": waves.peak_amplitude}
        notes = [*_notes_on(found), *waves.warnings]
        for column, detector in self._detectors.items():
            try:
                values[column] = waves.snr(detector)
            except Exception as error:  # one plugin's fault must not cost the other columns
                notes.append(Code.EXTRA_FAILED.warning(f"{column} failed. {located(error)}"))
        return values, notes


class BoundsExtra(ScanExtra):
    """The bounds on the wall velocity, and what stops a wall that runs away."""

    columns = ("lower_velocity", "estimated_velocity", "upper_velocity", "terminal_gamma")

    def compute(self, result: WallVelocityResult) -> Computed:
        bounds = result.velocity_bounds()
        if (limit := bounds.runaway) is None:
            return (*bounds, None), bounds.warnings
        code = Code.RUNAWAY_STOPPED if limit.stopped else Code.RUNAWAY_NOT_STOPPED
        return (*bounds, limit.terminal_gamma), (*bounds.warnings, code.warning(str(limit)))


class ScaleUncertaintyExtra(ScanExtra):
    """The ranges of the results when the renormalisation scale is halved and doubled."""

    columns = tuple(f"{name}_{end}" for name in VARIED for end in ("low", "high"))

    def compute(self, result: WallVelocityResult) -> Computed:
        if result.true_phase is None:
            raise NoWallError("There is no first-order step whose scale could be varied.")
        varied = result.scale_uncertainty()
        ends = [end for name in VARIED for end in getattr(varied, name) or (None, None)]
        return ends, varied.warnings


class ExactWallExtra(ScanExtra):
    """The wall that solves the field equation."""

    columns = ("field_equation_velocity", "wall_width")

    def compute(self, result: WallVelocityResult) -> Computed:
        wall = result.exact_wall()
        return (wall.velocity, wall.width), ()


class BoltzmannExtra(ScanExtra):
    """The errors of a velocity from the Boltzmann equation, and the species that slow the wall."""

    columns = ("scheme_velocity_low", "scheme_velocity_high", "truncation_error", "friction_shares")

    def compute(self, result: WallVelocityResult) -> Computed:
        if (wall := result.boltzmann) is None:
            raise NoWallError('This needs a wall from a run with friction="boltzmann".')
        shares = ", ".join(f"{name} {share:.0%}" for name, share in wall.shares.items())
        return (*wall.scheme_range, wall.truncation_error, shares), ()


def _notes_on(found: Percolation) -> tuple[CodedWarning, ...]:
    notes = as_warnings(found.warnings)
    if found.completes or Code.INCOMPLETE_TRANSITION in codes_of(notes):
        return notes
    return as_warnings([Code.INCOMPLETE_TRANSITION.warning(found.reason), *notes])


BUILT_IN_EXTRAS: dict[str, type[ScanExtra]] = {
    "evolve": EvolutionExtra,
    "percolation": PercolationExtra,
    "gw": WavesExtra,
    "bounds": BoundsExtra,
    "scale_uncertainty": ScaleUncertaintyExtra,
    "exact_wall": ExactWallExtra,
    "boltzmann": BoltzmannExtra,
}
