"""The cooling history, and the step of it that a run is about."""

from wallframework.history.cooling import Step, all_phases, cool, leave
from wallframework.history.given import chosen_phase, phases_at
from wallframework.history.surroundings import (
    critical_temperature,
    neighbouring_transitions,
    whole_ranges,
)

__all__ = [
    "Step",
    "all_phases",
    "chosen_phase",
    "cool",
    "critical_temperature",
    "leave",
    "neighbouring_transitions",
    "phases_at",
    "whole_ranges",
]
