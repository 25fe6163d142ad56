"""The planned standard error against simulation. python -m tests.benchmarks.planning"""

import numpy as np
from joblib import Parallel, delayed

import fiberld_core as fl
from fiberld_core.data.observations import Instrument
from fiberld_core.estimation.settings import Settings
from fiberld_core.model.wood import PRESETS
from fiberld_core.planning.designs import design_for, plan
from tests.woods import SPRUCE, recording

REPLICATES = 500


def _fitted_mean(par, cells, settings, instrument, seed):
    lengths = fl.simulate(par, cells, seed=seed, **settings.changed(), **recording(instrument))
    return fl.fled(lengths, **settings.changed()).tree["fiber_mean"].estimate


def simulated_spread(replicates, *scenario):
    means = Parallel(-1)(delayed(_fitted_mean)(*scenario, seed) for seed in range(replicates))
    return np.std(means, ddof=1)


def predicted_and_simulated(wood, settings, cells, instrument, replicates):
    population = settings.population
    par = population.paper_values(wood.theta(population, settings.geometry))
    predicted = plan(wood, settings, instrument).standard_error(cells)
    return predicted, simulated_spread(replicates, par, cells, settings, instrument)


def main():
    def row(label, predicted, simulated):
        print(f"| {label} | {predicted:.4f} | {simulated:.4f} | {predicted / simulated - 1:+.0%} |")

    for name, options, cells, instrument in [
        ("Softwood", {}, 3000, Instrument()),
        ("Softwood", {}, 1000, Instrument()),
        ("Softwood", {}, 3000, Instrument(0.2, 0.05)),
        ("Softwood", {"r": 6}, 3000, Instrument()),
        ("Softwood", {"r": 6}, 3000, Instrument(0.1, 0.01)),
        ("Softwood", {"width": 3}, 3000, Instrument()),
        ("Softwood", {"section": "strip", "height": 7}, 3000, Instrument()),
        ("Softwood", {"section": "block"}, 3000, Instrument()),
        ("Softwood", {"data_type": "microscopy"}, 300, Instrument()),
        ("Softwood", {"data_type": "microscopy", "r": 6}, 300, Instrument()),
        ("Hardwood", {}, 3000, Instrument()),
    ]:
        settings = Settings(**options)
        found = predicted_and_simulated(PRESETS[name], settings, cells, instrument, REPLICATES)
        row(f"{name}, {options}, {cells:,}, {instrument}", *found)
    settings = Settings()
    theta = settings.population.theta_from(SPRUCE)
    predicted = design_for(settings, theta, Instrument()).standard_error(3000)
    simulated = simulated_spread(REPLICATES, SPRUCE, 3000, settings, Instrument())
    row("The paper's spruce, 5 mm, ofa, 3,000", predicted, simulated)


if __name__ == "__main__":
    main()
