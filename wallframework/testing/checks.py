"""The usual mistakes in a model, found before they become a wrong number."""

import functools
import math
from collections.abc import Callable

import attrs
import numpy as np

from wallframework.errors import ModelError, WallFrameworkError
from wallframework.history.diagnostics import edge_warnings
from wallframework.history.validity import expansion_warnings
from wallframework.model.base import ThermalModel
from wallframework.model.species import Scalar, TreeScalars
from wallframework.pipeline import WallVelocityPipeline
from wallframework.potential.analysis.analyse import PotentialAnalysis
from wallframework.potential.analysis.rays import directions
from wallframework.potential.minima import polish
from wallframework.potential.sampled import SampledPotential
from wallframework.potential.schemes import analyse_model
from wallframework.results.result import WallVelocityResult
from wallframework.thermo.phase_fluid import require_radiation

_LARGE = 1e3  # field scales, where only the leading power of the fields is left
_MARGIN = 0.3  # on a measured power


@attrs.frozen
class Finding:
    """One check. ``problem`` says what to change, and is None if the check passed."""

    check: str
    problem: str | None


class Examination:
    """The checks of one model. Each raises a `WallFrameworkError` that says what to change."""

    def __init__(self, model: ThermalModel) -> None:
        self.model = model

    @functools.cached_property
    def analysis(self) -> PotentialAnalysis:
        return analyse_model(self.model)

    @functools.cached_property
    def result(self) -> WallVelocityResult:
        return WallVelocityPipeline(nucleation_finder="fast").run(self.model)

    def values(self) -> None:
        """shapes are right and values finite"""
        potential, scales = self.analysis.potential, self.analysis.potential.scales
        rng = np.random.default_rng(0)
        shares = rng.uniform(-1.5, 1.5, (len(scales.centre), 500))
        fields = potential.domain.reflect(scales.centre[:, None] + scales.displace(shares))
        usual = 0.02 * scales.energies.min(), 2 * scales.energies.max()
        low, high = self.model.temperature_range or usual
        potential.values(fields, np.geomspace(low, high, 500))

    def domain(self) -> None:
        """the model says where it is defined"""
        if problems := edge_warnings(self.analysis):
            raise ModelError(problems[0])

    def boundedness(self) -> None:
        """the potential is bounded below"""
        if self.analysis.instability:
            raise ModelError(self.analysis.instability)

    def radiation(self) -> None:
        """there is radiation pressure"""
        require_radiation(self.analysis.hottest, "high-temperature")

    def mass_dimensions(self) -> None:
        """mass dimensions are right"""
        if self.analysis.potential.capabilities.loops:
            self._species_dimensions()
        else:
            self._thermal_dimensions()

    def pipeline(self) -> None:
        """the pipeline gives a result"""
        self.result.to_dict()

    def expansion(self) -> None:
        """no high-temperature expansion is used at large m/T"""
        result = self.result
        false, true, t_n = result.false_phase, result.true_phase, result.nucleation_temperature
        if false and true and t_n and (problems := expansion_warnings(false, true, t_n)):
            raise ModelError(problems[0])

    def _thermal_dimensions(self) -> None:
        hot = self.analysis.hottest
        cooler, found = polish(self.analysis.potential, hot.fields, 0.8 * hot.temperature)
        if not found[0] or self.analysis.potential.domain.is_limited:
            return  # nothing can be read from powers where the model is not asymptotic
        entropy = _power(cooler.entropy[0], hot.entropy[0], 1.25)
        if abs(entropy - 3) > 2 * _MARGIN:
            raise ModelError(
                f"At high temperature V grows as T^{entropy + 1:.1f}. It has mass dimension 4: "
                "the radiation term goes as T⁴."
            )
        mass = _power(cooler.curvatures[0, 0], hot.curvatures[0, 0], 1.25)
        if min(abs(mass - 1), abs(mass - 3)) < _MARGIN:
            raise ModelError(
                f"At high temperature ∂²V/∂φ² grows as T^{mass:.1f}. It has mass dimension 2: a "
                "thermal mass term is T² φ²."
            )

    def _species_dimensions(self) -> None:
        potential, scales = self.analysis.potential, self.analysis.potential.scales
        if potential.domain.limits_fields:
            return  # nothing can be read from powers where the fields cannot be large
        size = scales.max_field_scale
        rays = _LARGE * size * directions(len(scales.centre))
        tree = attrs.evolve(
            SampledPotential.of_tree(self.model), domain=potential.domain, scales=scales
        )
        sizes = [np.abs(tree.values(k * rays, np.ones(rays.shape[1]))).max() for k in (1, 2)]
        degree = _power(sizes[0], sizes[1], 2)
        if degree < 4 - _MARGIN:
            raise ModelError(
                f"The tree potential grows as φ^{degree:.1f}. It has mass dimension 4: is a "
                "square missing?"
            )
        spectra = [[potential.spectrum(k * ray, size) for ray in rays.T] for k in (1, 2)]
        for index, (species, _) in enumerate(spectra[0][0]):
            near, far = (
                np.array([spectrum[index][1] for spectrum in scaled]) for scaled in spectra
            )
            power = _power(np.abs(near).max(), np.abs(far).max(), 2)
            # A cubic coupling does make a scalar's m² linear in φ, but then it changes sign.
            cubic = isinstance(species, Scalar) and far.min() < 0
            if not isinstance(species, TreeScalars) and (
                (abs(power - 1) < _MARGIN and not cubic) or power > degree - 2 + _MARGIN
            ):
                raise ModelError(
                    f"The squared mass of species {species.name!r} grows as φ^{power:.1f}. It has "
                    "mass dimension 2: give m², such as (g * phi) ** 2."
                )


CHECKS: tuple[Callable[[Examination], None], ...] = (
    Examination.values,
    Examination.domain,
    Examination.boundedness,
    Examination.radiation,
    Examination.mass_dimensions,
    Examination.pipeline,
    Examination.expansion,
)


def check_model(model: ThermalModel) -> list[Finding]:
    """Run every check. Those that an earlier problem prevents are left out."""
    examination = Examination(model)
    try:
        examination.analysis  # noqa: B018
    except ModelError as error:
        return [Finding("the potential can be built", str(error))]
    findings: list[Finding] = []
    for check in CHECKS:
        try:
            check(examination)
            findings.append(Finding(check.__doc__ or "", None))
        except WallFrameworkError as error:
            if all(finding.problem != str(error) for finding in findings):
                findings.append(Finding(check.__doc__ or "", str(error)))
    return findings


def _power(before: float, after: float, ratio: float) -> float:
    """The exponent of a growth; NaN, which fails no test, if there is none to measure."""
    return math.log(after / before, ratio) if before > 0 and after > 0 else math.nan
