"""A result with the further ones that the command line was asked for."""

from argparse import Namespace
from typing import Any

import attrs

from wallframework._io.plain import plain
from wallframework.cli.method import relaxation_of
from wallframework.cosmology.percolation import Percolation
from wallframework.gw.source import SpectrumModel
from wallframework.gw.waves import GravitationalWaves
from wallframework.registry import resolve_strategy
from wallframework.results.outcome import Outcome
from wallframework.results.result import WallVelocityResult
from wallframework.transport.bounds import VelocityBounds


@attrs.frozen
class Report:
    result: WallVelocityResult
    bounds: VelocityBounds | None
    percolation: Percolation | None
    waves: GravitationalWaves | None

    @classmethod
    def of(cls, result: WallVelocityResult, options: Namespace) -> "Report":
        has_wall = result.outcome in (Outcome.STATIONARY, Outcome.RUNAWAY)
        bounds = (
            result.velocity_bounds(relaxation_of(options)) if options.bounds and has_wall else None
        )
        model = options.gw and resolve_strategy(options.gw, SpectrumModel)
        percolation = result.percolation() if model and result.true_phase else None
        waves = (
            percolation.gravitational_waves(model)
            if percolation and percolation.temperature
            else None
        )
        return cls(result, bounds, percolation, waves)

    def data(self) -> dict[str, Any]:
        data = self.result.to_dict()
        if bounds := self.bounds:
            data["velocity_bounds"] = plain(attrs.asdict(bounds))
            if limit := bounds.runaway:
                data["velocity_bounds"]["runaway"] |= plain(
                    {"stopped": limit.stopped, "terminal_gamma": limit.terminal_gamma}
                )
        for name, part in (("percolation", self.percolation), ("gravitational_waves", self.waves)):
            data |= {name: plain(part.to_dict())} if part else {}
        return data

    def __str__(self) -> str:
        return "\n\n".join(map(repr, filter(None, attrs.astuple(self, recurse=False))))
