"""The cooling history, and the step of it that a run is about."""

from wallframework.history.chosen import chosen_step
from wallframework.history.cooling import all_phases, cool
from wallframework.history.step import Step, occupied_after
from wallframework.history.surroundings import (
    critical_temperature,
    neighbouring_transitions,
    whole_ranges,
)

__all__ = [
    "Step",
    "all_phases",
    "chosen_step",
    "cool",
    "critical_temperature",
    "neighbouring_transitions",
    "occupied_after",
    "whole_ranges",
]
