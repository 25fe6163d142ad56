"""A simulated progeny trial that is large enough to select in. It is made when asked for."""

from dataclasses import replace

import numpy as np

from fiberld_core.estimation.settings import Settings
from fiberld_core.model.borer import touched_cells
from fiberld_core.model.tree import standing_fibers
from fiberld_core.model.wood import MIXED_WOOD, Wood
from fiberld_core.reading.cores import Core
from fiberld_core.selection.choice import Truth
from fiberld_core.trial.outcomes import Trial, Unfitted

FAMILIES, BLOCKS, CELLS = 50, 5, 1000
_SITES = {"North": 2.4, "South": 2.6}  # mean fiber length, mm
# Variances, in mm².
_ADDITIVE, _BLOCK, _BY_SITE, _RESIDUAL = 0.02, 0.003, 0.002, 0.018
_STEP, _SEED = 0.01, 0
DESCRIPTION = (
    f"{FAMILIES * BLOCKS * len(_SITES)} simulated trees of {FAMILIES} half-sib families on two "
    f"sites, with {CELLS:,} cells each. Fitting them takes under a minute."
)


def breeding_trial() -> tuple[Trial, Truth, dict[str, dict[str, float]]]:
    """The cores, not yet fitted; the true genetics; and each core's true mean fiber length."""
    rng, section = np.random.default_rng(_SEED), Settings().geometry
    usual = Wood().theta(MIXED_WOOD, section)
    blocks = rng.normal(0, _BLOCK**0.5, (len(_SITES), BLOCKS))
    cores, genes, lengths = [], {}, {}
    for family in range(1, FAMILIES + 1):
        mother = rng.normal(0, _ADDITIVE**0.5)
        for (site, site_mean), grounds in zip(_SITES.items(), blocks, strict=True):
            suits = rng.normal(0, _BY_SITE**0.5)
            for block, ground in enumerate(grounds, 1):
                name = f"F{family}-{site[0]}{block}"
                genes[name] = mother / 2 + rng.normal(0, (0.75 * _ADDITIVE) ** 0.5)
                mean = site_mean + ground + suits + genes[name] + rng.normal(0, _RESIDUAL**0.5)
                theta = usual + rng.normal(0, [0.3, 0.05, 0.05, 0, 0, 0.05, 0])
                for _ in range(2):
                    reached = standing_fibers(MIXED_WOOD, theta, section).mean[0].real
                    theta[MIXED_WOOD.parts["fibers"].start] += np.log(mean / reached)
                cells = touched_cells(MIXED_WOOD, theta, CELLS, section, rng).measured("ofa")
                core = Core.of(name, np.round(np.round(cells / _STEP) * _STEP, 6))
                traits = {"family": f"F{family}", "site": site, "block": str(block)}
                cores.append(Unfitted(replace(core, traits=traits)))
                lengths[name] = {"fiber_mean": float(mean)}
    truth = Truth(_ADDITIVE / (_ADDITIVE + _BY_SITE + _RESIDUAL), genes)
    return (
        Trial(Settings(), tuple(cores), (DESCRIPTION.partition(". ")[0] + ".",), True),
        truth,
        lengths,
    )
