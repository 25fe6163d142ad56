"""Does the default fit find the best sound optimum? python -m tests.benchmarks.stress [FITS [SEED]]

The wider search shares the likelihood and the definition of soundness with the product, but
has its own random starts, and climbs with SciPy's L-BFGS-B as well as with Newton's method.
"""

import sys
import time

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy.optimize import minimize

import fiberld_core as fl
from fiberld_core.estimation.newton import ascend
from fiberld_core.estimation.optima import search_for
from fiberld_core.estimation.solution import objective_for
from fiberld_core.estimation.soundness import Soundness
from fiberld_core.model.tree import standing_fibers
from fiberld_core.results.comparison import compare_models
from fiberld_core.results.result import observations_of
from tests.stand import ANALYSER_CORES, ANALYSER_WOODS
from tests.woods import WOODS

STARTS = 200


def random_start(population, log_lengths, rng):
    def component(low, high, narrowest, widest):
        mean = np.quantile(log_lengths, rng.uniform(low, high)) + rng.normal(0, 0.2)
        sd = np.exp(rng.uniform(np.log(narrowest), np.log(widest)))
        return population.family.from_log_moments(mean, sd, 3 * rng.random() ** 2)

    if not population.mixed:
        return component(0.2, 0.9, 0.1, 0.8)
    fines, fibers = component(0, 0.6, 0.15, 2.5), component(0.5, 1, 0.1, 0.8)
    return np.concatenate([[rng.uniform(-4, 2)], fines, fibers])


def widest_optimum(fit, lengths, rng):
    objective = objective_for(observations_of(fit), fit.settings)
    box, search = objective.coordinates, search_for(objective)

    def cost(point):
        value, gradient, _ = objective.evaluate(point, hessian=False)
        return min(-value, 1e12), -gradient

    found = [search.without_fines()] if box.population.mixed else []
    log_lengths = np.log(lengths[:5000])
    for index in range(STARTS):
        point = box.nearest(random_start(box.population, log_lengths, rng))
        if index % 10 == 0:
            point = minimize(cost, point, jac=True, bounds=np.c_[box.lower, box.upper]).x
        optimum = ascend(objective.evaluate, point, box.lower, box.upper, 1e-6, 100)
        if optimum.converged:
            found.append(search.judge(optimum))
    sound = [candidate for candidate in found if candidate.soundness == Soundness.SOUND]
    best = sorted(sound, key=lambda candidate: -candidate.optimum.value)[:3]
    return max(
        (
            objective.likelihood.on_cells(box.population, candidate.theta),
            standing_fibers(box.population, candidate.theta, fit.settings.geometry).mean[0].real,
        )
        for candidate in best
    )


def recorded_case(seed):
    """As analysers write them, from geometry."""
    rng = np.random.default_rng([seed, 2])
    name, n, step = ANALYSER_CORES[seed % len(ANALYSER_CORES)]
    lengths = ANALYSER_WOODS[name].but(step=step, limit=0.2).lengths(n, seed)
    return f"{name}, {step} mm from 0.2", n, 2.5, "ggamma", lengths, rng


def case(seed):
    rng = np.random.default_rng([seed, 1])
    name = list(WOODS)[seed % len(WOODS)]
    wood = WOODS[name]
    sizes = (
        [100, 300, 1000, 3000, 10_000, 100_000] if wood.data_type == "ofa" else [30, 100, 300, 3000]
    )
    n, r = int(rng.choice(sizes)), float(rng.choice([2, 2.5, 2.5, 4, 6]))
    model = "ggamma" if rng.random() < 0.7 else "lognorm"
    return name, n, r, model, wood.simulate(n, r, seed), rng


def one_fit(seed):
    name, n, r, model, lengths, rng = case(seed) if seed % 5 else recorded_case(seed // 5)
    data_type = WOODS[name].data_type if name in WOODS else "ofa"
    started = time.perf_counter()
    fit = fl.fled(lengths, data_type, r, model)
    seconds = time.perf_counter() - started
    lognormal = compare_models(fit).simple
    with np.errstate(all="ignore"):
        widest, mean = widest_optimum(fit, lengths, rng)
    default = fit.tree["fiber_mean"]
    return {
        "seed": seed,
        "wood": name,
        "n": n,
        "r": r,
        "model": model,
        "short": widest - fit.loglik,
        "mean off, SE": abs(mean - default.estimate) / (default.se or np.nan),
        "under lognormal": lognormal.loglik - fit.loglik,
        "status": fit.status,
        "seconds": seconds,
        "notes": " ".join(note.code for note in fit.notes if note.level != "info"),
    }


def main(fits=1000, first=0):
    rows = pd.DataFrame(Parallel(-1)(delayed(one_fit)(first + seed) for seed in range(fits)))
    missed = rows[(rows["short"] > 0.05) | (rows["under lognormal"] > 0.05)]
    print(missed.round(3).to_string(index=False))
    print(pd.crosstab(rows["wood"], rows["status"]))
    print(f"{len(rows)} fits, no exception; slowest {rows['seconds'].max():.2f} s")
    for exact, kind in rows.groupby(rows["wood"].isin(WOODS)):
        print(
            f"{'exact' if exact else 'recorded'}: {(kind['short'] <= 0.05).mean():.1%} within 0.05 "
            f"of the wider search; largest miss {kind['short'].max():.2f}, which moves the mean by "
            f"at most {kind['mean off, SE'][kind['short'] > 0.05].max():.2f} SE"
        )
    print(f"most that a fit lies under the lognormal: {rows['under lognormal'].max():.4f}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
