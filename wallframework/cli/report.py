"""A result with the further ones that the command line was asked for."""

from argparse import Namespace
from typing import Any

import attrs

from wallframework._io.plain import plain
from wallframework.cli.method import relaxation_of
from wallframework.cosmology.percolation import Percolation
from wallframework.gw.source import SpectrumModel
from wallframework.gw.waves import GravitationalWaves
from wallframework.history.outcome import Outcome
from wallframework.registry import resolve_strategy
from wallframework.results.result import WallVelocityResult
from wallframework.transport.bounds import VelocityBounds
from wallframework.warning_codes import codes_of


@attrs.frozen
class Report:
    result: WallVelocityResult
    bounds: VelocityBounds | None
    percolation: Percolation | None
    waves: GravitationalWaves | None

    @classmethod
    def of(cls, result: WallVelocityResult, options: Namespace) -> "Report":
        has_wall = result.outcome in (Outcome.STATIONARY, Outcome.RUNAWAY)
        estimate = None if result.boltzmann and not options.tau else relaxation_of(options)
        bounds = result.velocity_bounds(estimate) if options.bounds and has_wall else None
        model = options.gw and resolve_strategy(options.gw, SpectrumModel)
        percolation = result.percolation() if model and result.true_phase else None
        waves = (
            percolation.gravitational_waves(model)
            if percolation and percolation.completes
            else None
        )
        return cls(result, bounds, percolation, waves)

    def data(self) -> dict[str, Any]:
        data = self.result.to_dict()
        if bounds := self.bounds:
            data["velocity_bounds"] = plain(attrs.asdict(bounds))
            data["velocity_bounds"]["warning_codes"] = codes_of(bounds.warnings)
            if limit := bounds.runaway:
                data["velocity_bounds"]["runaway"] |= plain(
                    {"stopped": limit.stopped, "terminal_gamma": limit.terminal_gamma}
                )
        for name, part in (("percolation", self.percolation), ("gravitational_waves", self.waves)):
            data |= {name: plain(part.to_dict())} if part else {}
        return data

    def __str__(self) -> str:
        # A warning on the wall at T_n is not given again for T_p, or for the bounds.
        parts, given = [repr(self.result)], {warning.code for warning in self.result.warnings}
        further: list[Any] = [self.bounds, self.percolation]
        for part in filter(None, further):
            fresh = [warning for warning in part.warnings if warning.code not in given]
            parts.append(repr(attrs.evolve(part, warnings=fresh)))
            given |= {warning.code for warning in fresh}
        return "\n\n".join([*parts, *([repr(self.waves)] if self.waves else [])])
