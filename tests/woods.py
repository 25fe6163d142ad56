"""Simulated woods with a known truth, for tests and studies."""

from dataclasses import dataclass

import numpy as np

import fiberld_core as fl
from fiberld_core.estimation.settings import Settings
from fiberld_core.model.sections import RoundCore
from fiberld_core.model.tree import tree_values
from sample_data.make import SPRUCE

LOGNORMAL = (0.3, -1.8, 1.0, 0.9, 0.25)


@dataclass(frozen=True)
class Scenario:
    par: tuple
    model: str = "ggamma"
    data_type: str = "ofa"

    def simulate(self, n, r=2.5, seed=0, **instrument):
        return fl.simulate(self.par, n, r, self.data_type, self.model, seed, **instrument)

    def truth(self, r=2.5):
        population = Settings(self.data_type, r, self.model).population
        return tree_values(population, population.theta_from(self.par), RoundCore(r))


WOODS = {
    "spruce": Scenario(SPRUCE),
    "long fibers": Scenario((*SPRUCE[:4], 3.9, 3.3, 1.5)),
    "hardwood": Scenario((0.4, 0.02, 0.8, 3.0, 0.9, 3.3, 1.8)),
    "lognormal": Scenario(LOGNORMAL, "lognorm"),
    "2 % fines": Scenario((0.02, *SPRUCE[1:])),
    "80 % fines": Scenario((0.8, *SPRUCE[1:])),
    "no fines": Scenario((0.0, *SPRUCE[1:])),
    "microscopy": Scenario(SPRUCE[4:], data_type="microscopy"),
    "microscopy, lognormal": Scenario(LOGNORMAL[3:], "lognorm", "microscopy"),
}


def codes(fit):
    return {note.code for note in fit.notes}


def estimates(fit):
    return {name: value.estimate for name, value in fit.params.items()}


# Markdown, HTML, formulas and accents: each must show as typed.
AWKWARD_NAMES = [
    "**Åsa** [x](y) :smile: $a$",
    "<b>bold</b> & </script><img src=x>",
    "=1+1",
    "@SUM(A1)",
    "-2 Größe",
    "+007",
]


def write_cores(folder, count):
    folder.mkdir()
    for seed in range(count):
        np.savetxt(folder / f"tree{seed:03}.txt", WOODS["spruce"].simulate(1000, seed=seed))


def recording(instrument):
    """The arguments of `simulate` for an instrument."""
    return {"min_length": instrument.min_length, "resolution": instrument.resolution}
