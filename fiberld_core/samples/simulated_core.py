"""A simulated core from a spruce-like tree with a given mean fiber length."""

from functools import cache

import numpy as np

from fiberld_core.arrays import Array
from fiberld_core.estimation.settings import Settings
from fiberld_core.model.borer import touched_cells
from fiberld_core.model.tree import standing_fibers
from fiberld_core.model.wood import MIXED_WOOD, Wood
from fiberld_core.reading.cores import Core

# How much each parameter differs between cores: the fines' share, then the fines and the fibers.
_PARAMETER_SDS = (0.3, 0.05, 0.05, 0, 0, 0.05, 0)
_DECIMALS = 2  # an optical analyser rounds to 0.01 mm
_RESCALINGS = 2  # the mean is almost proportional to the scale, so that two steps reach it


@cache
def _usual_parameters() -> Array:
    return Wood().theta(MIXED_WOOD, Settings().geometry)


def simulated_core(name: str, fiber_mean: float, cells: int, rng: np.random.Generator) -> Core:
    """What an optical analyser measures in a core of the usual borer."""
    section = Settings().geometry
    theta = _usual_parameters() + rng.normal(0, _PARAMETER_SDS)
    for _ in range(_RESCALINGS):
        reached = standing_fibers(MIXED_WOOD, theta, section).mean[0].real
        theta[MIXED_WOOD.parts["fibers"].start] += np.log(fiber_mean / reached)
    lengths = touched_cells(MIXED_WOOD, theta, cells, section, rng).measured("ofa")
    return Core.of(name, np.round(lengths, _DECIMALS))
