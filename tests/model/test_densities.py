import math

import numpy as np
import pytest

import fiberld_core as fl
from tests import literal
from tests.woods import LOGNORMAL, SPRUCE, WOODS


def random_mixture(seed):
    rng = np.random.default_rng(seed)
    r, eps = rng.uniform(2, 6), rng.uniform(0.05, 0.8)
    if seed % 2:
        return "lognorm", r, (eps, *rng.uniform([-3, 0.4, 0, 0.08], [-1, 1.6, 1.4, 0.5]))
    return "ggamma", r, (eps, *rng.uniform([0.01, 0.4, 1, 1, 1.5, 0.6], [0.2, 2, 5, 3.5, 6, 4]))


CASES = [("ggamma", 2.5, SPRUCE), ("lognorm", 6, LOGNORMAL), *map(random_mixture, range(8))]


@pytest.mark.parametrize(("model", "r", "par"), CASES)
def test_all_nine_densities_match_the_papers_integrals(model, r, par):
    x = np.array([0.001, 0.05, 0.4, 1.3, 2.2, 3.5, 2 * r - 0.01])
    eps, fines, fibers = literal.split(par)

    def slow(function, *arguments):
        return np.array([function(value, *arguments) for value in x])

    def mixed(function, share, *rest):
        return share * slow(function, fines, *rest) + (1 - share) * slow(function, fibers, *rest)

    pairs = [
        (fl.dx_fibers(x, fibers, r, model), slow(literal.f_x, fibers, r)),
        (fl.dy_fibers(x, fibers, model), slow(literal.f_y, fibers)),
        (fl.dw_fibers(x, fines, r, model), slow(literal.f_w, fines, r)),
        (fl.dx_fibers_micro(x, fibers, r, model), slow(literal.f_v, fibers, r)),
        (fl.dy_fibers_micro(x, fibers, model), slow(literal.f_y, fibers)),
        (fl.dw_fibers_micro(x, fibers, r, model), slow(literal.f_w, fibers, r)),
        (fl.dx_mixture(x, par, r, model), mixed(literal.f_x, eps, r)),
        (fl.dy_mixture(x, par, model), mixed(literal.f_y, eps)),
        (fl.dw_mixture(x, par, r, model), mixed(literal.f_w, literal.tree_mixture(par, r)[0], r)),
    ]
    for fast, expected in pairs:
        assert fast == pytest.approx(expected, rel=1e-6, abs=1e-11)


@pytest.mark.parametrize(("model", "r", "par"), CASES)
def test_densities_integrate_to_one_on_every_scale(model, r, par):
    fibers = literal.split(par)[2]
    u = np.linspace(-40, 14, 30_001)
    y = np.exp(u)
    for density in (
        fl.dy_mixture(y, par, model),
        fl.dw_mixture(y, par, r, model),
        fl.dw_fibers(y, fibers, r, model),
    ):
        assert np.trapezoid(density * y, u) == pytest.approx(1, abs=1e-6)
    # x = 2r·expit(v) smooths both ends of the core.
    v = np.linspace(-36, 30, 6001)
    x = 2 * r / (1 + np.exp(-v))
    for density in (
        fl.dx_mixture(x, par, r, model),
        fl.dx_fibers(x, fibers, r, model),
        fl.dx_fibers_micro(x, fibers, r, model),
    ):
        assert np.trapezoid(density * x * (1 - x / (2 * r)), v) == pytest.approx(1, abs=1e-5)


def test_the_papers_printed_densities():
    f1_fines = [6.643761, 9.882040e-2, 1.805197e-3, 7.317069e-5, 5.011470e-6]
    f2 = [0, 0.0089776518, 0.2929873243, 0.6689186996, 0.2184220375, 0.0106544667, 0.0000692969]
    lognormal = fl.dy_fibers(np.linspace(0.1, 1.5, 5), (-2, 0.5), model="lognorm")
    assert lognormal == pytest.approx(f1_fines, rel=1e-6)
    assert fl.dy_fibers_micro(np.linspace(0, 5, 7), (1.8, 2.7, 2.6)) == pytest.approx(f2, abs=1e-10)


def test_the_papers_true_statistics_of_the_microscopy_example():
    truth = WOODS["microscopy"].truth()
    found = [truth[f"fiber_{name}"] for name in ("mean", "sd", "skewness", "kurtosis")]
    assert found == pytest.approx([2.4536, 0.6723, 0.0375, 2.7956], abs=6e-5)


@pytest.mark.parametrize("name", ["spruce", "lognormal", "hardwood"])
def test_tree_statistics_match_quadrature(name):
    wood, r = WOODS[name], 2.5
    truth, fibers = wood.truth(r), literal.split(wood.par)[2]
    mean = literal.tree_mean(fibers, r)

    def expected(function, high=math.inf):
        return literal.integral(lambda w: function(w) * literal.f_w(w, fibers, r, mean), 0, high)

    assert (truth["fines_share"], truth["cell_mean"]) == pytest.approx(
        literal.tree_mixture(wood.par, r)
    )
    assert truth["fiber_length_weighted_mean"] == pytest.approx(expected(lambda w: w * w) / mean)
    for key, level in {"fiber_p10": 0.1, "fiber_median": 0.5, "fiber_p90": 0.9}.items():
        assert expected(lambda w: 1, truth[key]) == pytest.approx(level, abs=1e-6)


def test_parameters_by_name_and_lengths_of_any_shape():
    named = {"k_fibers": 2.6, "b_fibers": 1.8, "d_fibers": 2.7}
    assert fl.dx_fibers(2.0, named, 2.5) == fl.dx_fibers([2.0], (1.8, 2.7, 2.6), 2.5)[0]
    outside = fl.dx_mixture([[-1, 0], [5, np.inf]], SPRUCE, 2.5)
    assert outside.tolist() == [[0, 0], [0, 0]]


@pytest.mark.parametrize(
    ("par", "words"), [((1, 2), "needs 3 values"), ((-1, 2, 3), "b_fibers"), ({"z": 1}, "'z'")]
)
def test_wrong_parameters_are_named(par, words):
    with pytest.raises(fl.SettingsError, match=words):
        fl.dy_fibers(1.0, par)
