"""A result with the further ones that the command line was asked for."""

from argparse import Namespace
from typing import Any

import attrs

from wallframework.cli.method import relaxation_of
from wallframework.friction.bounds import VelocityBounds
from wallframework.results.outcome import Outcome
from wallframework.results.plain import plain
from wallframework.results.result import WallVelocityResult


@attrs.frozen
class Report:
    result: WallVelocityResult
    bounds: VelocityBounds | None

    @classmethod
    def of(cls, result: WallVelocityResult, options: Namespace) -> "Report":
        has_wall = result.outcome in (Outcome.STATIONARY, Outcome.RUNAWAY)
        bounds = (
            result.velocity_bounds(relaxation_of(options)) if options.bounds and has_wall else None
        )
        return cls(result, bounds)

    def data(self) -> dict[str, Any]:
        data = self.result.to_dict()
        if bounds := self.bounds:
            data["velocity_bounds"] = plain(attrs.asdict(bounds))
            if limit := bounds.runaway:
                data["velocity_bounds"]["runaway"] |= plain(
                    {"stopped": limit.stopped, "terminal_gamma": limit.terminal_gamma}
                )
        return data

    def __str__(self) -> str:
        return "\n\n".join(map(repr, filter(None, (self.result, self.bounds))))
