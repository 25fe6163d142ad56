"""A simulated stand of cells with a borer in it, for teaching."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from fiberld_core.arrays import Array
from fiberld_core.estimation.settings import Settings
from fiberld_core.model.borer import Cells, standing_cells
from fiberld_core.model.measurement import MEASUREMENTS
from fiberld_core.model.population import Parameters, Population
from fiberld_core.model.scales import Distribution
from fiberld_core.model.sections import RoundCore, Section
from fiberld_core.model.tree import tree_values
from fiberld_core.model.wood import MIXED_WOOD, Wood
from fiberld_core.reading.cores import Core
from fiberld_core.study.record import SampleTruth, Study

# The three ways in which a core misleads, in the order in which they come about.
Effect = Literal["length bias", "cutting", "fines"]
# What is averaged once an effect, and those before it, are let in.
MEAN_LABELS: dict[Effect, str] = {
    "length bias": "Touched fibers, at full length",
    "cutting": "Fibers as cut by the borer",
    "fines": "Raw mean: cut fibers and fines",
}
_CORE_CELLS = 3000
# Enough cells for smooth histograms, and few enough to tell apart in a picture.
_STAND_CELLS, _SCENE_CELLS = 40_000, 110
EXAMPLE_PARAMETERS = {
    "eps": 0.3,
    **{"b_fines": 0.1, "d_fines": 1.0, "k_fines": 2.0},
    **{"b_fibers": 2.4, "d_fibers": 3.3, "k_fibers": 1.5},
    **{"mu_fines": -1.8, "sigma_fines": 0.8, "mu_fibers": 0.9, "sigma_fibers": 0.25},
}


@dataclass(frozen=True)
class Stage:
    """One of the paper's four populations: lengths from the geometry, and their formula."""

    title: str
    lengths: Array
    distribution: Distribution
    scale: str


@dataclass(frozen=True)
class Lesson:
    """A wood with a known truth, and the section that is taken from it."""

    wood: Wood
    section: Section
    seed: int = 0

    @cached_property
    def theta(self) -> Array:
        return self.wood.theta(MIXED_WOOD, self.section)

    def _cells(self, count: int, patch: tuple[float, float]) -> Cells:
        rng = np.random.default_rng(self.seed)
        return standing_cells(MIXED_WOOD, self.theta, count, self.section, patch, rng)

    @property
    def view(self) -> float:
        """Half the side of the square that shows the core and whole fibers."""
        return max(0.68 * self.section.height * self.section.cuts, 0.8 * self.wood.fiber_mean)

    @property
    def longest_shown(self) -> float:
        return self.wood.fiber_mean + 3.5 * self.wood.fiber_sd

    @cached_property
    def scene(self) -> Cells:
        """Few enough cells to draw."""
        return self._cells(_SCENE_CELLS, (self.view, self.view))

    @cached_property
    def stand(self) -> Cells:
        """Tall enough to hold every fiber that could reach the core."""
        longest = self.wood.fiber_mean + 6 * self.wood.fiber_sd
        half_width = min(self.section.half_width, self.section.height)
        return self._cells(_STAND_CELLS, (half_width, (self.section.height + longest) / 2))

    def stages(self) -> list[Stage]:
        stand, section = self.stand, self.section
        mixed = Distribution(MIXED_WOOD, self.theta, MEASUREMENTS["ofa"](section))
        fibers = Distribution(
            Population(MIXED_WOOD.family, mixed=False),
            self.theta[MIXED_WOOD.parts["fibers"]],
            MEASUREMENTS["microscopy"](section),
        )
        return [
            Stage("In the tree", stand.length, mixed, "tree"),
            Stage("Touched by the core", stand.length[stand.fate > 0], mixed, "uncut.core"),
            Stage("Seen by the analyser", stand.measured("ofa"), mixed, "core"),
            Stage("Uncut (microscope)", stand.measured("microscopy"), fibers, "core"),
        ]

    def naive_means(self) -> dict[Effect, float]:
        """What a plain average gives as one effect after another is let in."""
        stand = self.stand
        fibers = (stand.fate > 0) & ~stand.is_fine
        return {
            "length bias": float(stand.length[fibers].mean()),
            "cutting": float(stand.length_in_core[fibers].mean()),
            "fines": float(stand.measured("ofa").mean()),
        }

    def core(self) -> Core:
        """The simulated lengths that an analyser would report of this core."""
        return Core.of("Simulated core", self.stand.measured("ofa")[:_CORE_CELLS])

    def truth(self) -> dict[str, float]:
        """The true statistics of the standing tree."""
        return tree_values(MIXED_WOOD, self.theta, self.section)

    def study(self, settings: Settings) -> Study:
        """The simulated core as a study of its own, which knows the truth."""
        core = self.core()
        truth = SampleTruth({core.name: self.truth()})
        return Study(name=core.name, cores=(core,), settings=settings, truth=truth)


def explored(
    population: Population, par: Parameters, data_type: str, diameter: float
) -> tuple[Distribution, dict[str, float]]:
    """The distribution that the paper's parameters give, and its statistics in the tree."""
    theta, core = population.theta_from(par), RoundCore(diameter / 2)
    distribution = Distribution(population, theta, MEASUREMENTS[data_type](core))
    return distribution, tree_values(population, theta, core)
