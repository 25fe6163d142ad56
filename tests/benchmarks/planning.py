"""The planned standard error against simulation. python -m tests.benchmarks.planning"""

import numpy as np
from joblib import Parallel, delayed

import fiberld_core as fl
from fiberld_core.data.observations import Instrument
from fiberld_core.estimation.settings import Settings
from fiberld_core.model.wood import PRESETS
from fiberld_core.planning.designs import design_for, plan
from tests.woods import SPRUCE

REPLICATES = 500


def _fitted_mean(par, cells, r, data_type, instrument, seed):
    lengths = fl.simulate(par, cells, r, data_type, seed=seed, **vars(instrument))
    return fl.fled(lengths, data_type, r).tree["fiber_mean"].estimate


def simulated_spread(replicates, *scenario):
    means = Parallel(-1)(delayed(_fitted_mean)(*scenario, seed) for seed in range(replicates))
    return np.std(means, ddof=1)


def predicted_and_simulated(wood, diameter, data_type, cells, instrument, replicates):
    population, r = Settings(data_type).population, diameter / 2
    par = population.paper_values(wood.theta(population, r))
    predicted = plan(wood, diameter, data_type, instrument).standard_error(cells)
    return predicted, simulated_spread(replicates, par, cells, r, data_type, instrument)


def main():
    def row(label, predicted, simulated):
        print(f"| {label} | {predicted:.4f} | {simulated:.4f} | {predicted / simulated - 1:+.0%} |")

    for name, diameter, data_type, cells, instrument in [
        ("Softwood", 5, "ofa", 3000, Instrument()),
        ("Softwood", 12, "ofa", 3000, Instrument()),
        ("Softwood", 5, "ofa", 3000, Instrument(0.2, 0.05)),
        ("Softwood", 12, "ofa", 3000, Instrument(0.1, 0.01)),
        ("Softwood", 5, "ofa", 1000, Instrument()),
        ("Softwood", 5, "microscopy", 300, Instrument()),
        ("Softwood", 12, "microscopy", 300, Instrument()),
        ("Hardwood", 5, "ofa", 3000, Instrument()),
    ]:
        found = predicted_and_simulated(
            PRESETS[name], diameter, data_type, cells, instrument, REPLICATES
        )
        row(f"{name}, {diameter} mm, {data_type}, {cells:,}, {instrument}", *found)
    settings = Settings()
    theta = settings.population.theta_from(SPRUCE)
    predicted = design_for(settings, theta, Instrument()).standard_error(3000)
    simulated = simulated_spread(REPLICATES, SPRUCE, 3000, 2.5, "ofa", Instrument())
    row("The paper's spruce, 5 mm, ofa, 3,000", predicted, simulated)


if __name__ == "__main__":
    main()
