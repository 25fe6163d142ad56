"""The sparse REML engine against textbook formulas on the whole covariance matrix."""

import numpy as np
import pytest
from scipy.optimize import minimize

from fiberld_core.mixed_model.model import MixedModel
from fiberld_core.mixed_model.reml import fit_reml


def simulated(repeats, groups, random):
    rng = np.random.default_rng(3)
    tree = rng.permutation(np.repeat(np.arange(60), rng.integers(1, 4, 60) if repeats else 1))
    plot, group = tree // 5, tree % 2
    fixed = np.column_stack([np.ones(len(tree)), plot % 2, rng.normal(size=len(tree))])
    errors = rng.uniform(1, 3, len(tree))
    values = fixed @ [2000, 10, 3] + rng.normal(0, 9, 12)[plot] + rng.normal(0, np.hypot(errors, 4))
    values += rng.normal(0, 6, 60)[tree] * (1 + group)
    grouped = {"group_names": ("a", "b"), "group": group} if groups else {}
    if random == "slopes":
        values += rng.normal(0, 9, 12)[plot] * fixed[:, 2]
        terms = {"plot": plot, "slope": plot}
        return MixedModel(values, errors, fixed, tree, terms, multipliers={"slope": fixed[:, 2]})
    return MixedModel(values, errors, fixed, tree, {"plot": plot} if random else {}, **grouped)


def dense(model, variances):
    """The log-likelihood, the fixed effects, and their covariance."""
    slopes = {name: model.multipliers.get(name, 1.0) for name in model.random}
    terms = [
        np.equal.outer(factor, factor) * np.outer(slopes[name], slopes[name])
        for name, factor in model.random.items()
    ]
    groups = [1] if model.group is None else [model.group == 0, model.group == 1]
    terms += [np.equal.outer(model.tree, model.tree) * member for member in groups]
    terms += [np.eye(len(model.tree))] if model.has_repeats else []
    inverse = np.linalg.inv(np.diag(model.errors**2) + np.tensordot(variances, terms, 1))
    covariance = np.linalg.inv(model.fixed.T @ inverse @ model.fixed)
    effects = covariance @ model.fixed.T @ inverse @ model.values
    left = model.values - model.fixed @ effects
    sizes = np.linalg.slogdet(inverse)[1] + np.linalg.slogdet(covariance)[1]
    loglik = 0.5 * (sizes - left @ inverse @ left - (len(left) - 3) * np.log(2 * np.pi))
    return loglik, effects, covariance


@pytest.mark.parametrize(
    "layout",
    [
        (True, True, True),
        (False, True, True),
        (True, False, False),
        (True, False, "slopes"),
        (False, False, False),
    ],
)
def test_the_fit_is_that_of_the_dense_formulas(layout):
    model = simulated(*layout)
    fit = fit_reml(model)
    best = minimize(lambda logs: -dense(model, np.exp(logs))[0], np.full(len(fit.names), 3.0))
    assert fit.converged
    assert fit.loglik == pytest.approx(-best.fun, abs=1e-5)
    assert fit.variances == pytest.approx(np.exp(best.x), rel=2e-3)
    for variances in (None, 2 * fit.variances[::-1]):
        expected = dense(model, fit.variances if variances is None else variances)
        assert fit.fixed_effects(variances)[0] == pytest.approx(expected[1])
        assert fit.fixed_effects(variances)[1] == pytest.approx(expected[2])
    for slope, step in zip(fit.fixed_covariance_slopes(), 1e-3 * np.eye(len(best.x)), strict=True):
        above, below = (dense(model, fit.variances + sign * step)[2] for sign in (1, -1))
        assert slope == pytest.approx((above - below) / 2e-3, rel=1e-4, abs=1e-8)
