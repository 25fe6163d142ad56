"""The genetic model against published results and against dense textbook formulas."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

import fiberld_core as fl
from tests import progeny
from tests.progeny import LAYOUT, progeny_trial


def by_tree(table, column="breeding_value"):
    return table.set_index("tree")[column]


@pytest.mark.parametrize("place", [0, 1], ids=["half_sibs", "globulus"])
def test_the_published_trials(shared, place):
    case = json.loads(shared("genetics/expected.json").read_text("utf-8"))[place]
    found = fl.breeding_values(pd.read_csv(shared(f"genetics/{case['file']}")), **case["arguments"])
    estimates = {name: variance.estimate for name, variance in found.variances.items()}
    assert estimates == pytest.approx(case["variances"], rel=2e-3)
    for name, se in case.get("standard_errors", {}).items():
        assert found.variances[name].se == pytest.approx(se, rel=0.01)
    if "heritability" in case:
        assert found.heritability.estimate == pytest.approx(case["heritability"], abs=2e-4)
        assert dict(by_tree(found.trees.head(5))) == pytest.approx(case["best_trees"], abs=1e-4)
        parents = by_tree(found.parents)[list(case["parents"])]
        assert dict(parents) == pytest.approx(case["parents"], abs=1e-4)


def test_provenances_plots_and_rings_as_in_lme4(shared):
    expected = json.loads(shared("experiments/expected.json").read_text("utf-8"))["progeny"][
        "no_se"
    ]
    table = pd.read_csv(shared("experiments/progeny.csv"))
    further = {name: name for name in ("tree", "provenance", "plot", "ring")}
    found = fl.breeding_values(table, se=None, **LAYOUT, **further)
    variances = {name: variance.estimate for name, variance in found.variances.items()}
    # lme4's family is a quarter of the additive variance, and its residual holds the rest of it.
    variances["family"] = variances["additive"] / 4
    variances["Residual"] = variances.pop("residual") + 0.75 * variances.pop("additive")
    assert variances == pytest.approx(expected["variances"], rel=2e-3)
    assert found.heritability.estimate == pytest.approx(expected["h2_with_plot"], abs=1e-3)
    assert list(found.best(20)["tree"]) == expected["top20_total"]
    values = pd.read_csv(shared("experiments/progeny_blup.csv"), index_col="tree")
    for ours, theirs in (("breeding_value", "total"), ("within_provenance", "within")):
        assert dict(by_tree(found.trees, ours)) == pytest.approx(dict(values[theirs]), abs=1e-4)
    assert found.status == "ok"


def same(*columns):
    matches = [np.equal.outer(column, column) for column in map(np.asarray, columns)]
    return np.all(matches, axis=0).astype(float)


def relationship_table(pedigree):
    """The tabular method; parents come before their offspring."""
    table = pd.DataFrame(0.0, list(pedigree), list(pedigree))
    for tree, parents in pedigree.items():
        table[tree] = table.loc[tree] = sum(
            (table[parent] / 2 for parent in parents), 0 * table[tree]
        )
        table.loc[tree, tree] = 1 + (table.loc[parents] / 2 if len(parents) == 2 else 0)
    return table


class Dense:
    """REML on the covariance matrix of all cores. The first term is the genetic one."""

    def __init__(self, table, terms, fixed):
        self.y, self.terms = table["fiber_mean"].to_numpy(), terms
        self.known, self.fixed = np.diag(table["fiber_mean_se"] ** 2), np.column_stack(fixed)

    def projection(self, variances):
        covariance = self.known + np.tensordot(variances, list(self.terms.values()), 1)
        inverse = np.linalg.inv(covariance)
        weighted = inverse @ self.fixed
        size = np.linalg.slogdet(covariance)[1] + np.linalg.slogdet(self.fixed.T @ weighted)[1]
        return inverse - weighted @ np.linalg.solve(self.fixed.T @ weighted, weighted.T), size

    def deviance(self, variances):
        projection, size = self.projection(variances)
        return size + self.y @ projection @ self.y

    def lowest(self, count, variances=lambda free: free):
        return minimize(
            lambda free: self.deviance(variances(free / 100)),
            np.ones(count),
            bounds=[(0, None)] * count,
            options={"ftol": 1e-13},
        )

    def check(self, found, rows, related, self_related=1.0):
        """`related` is the relationship of each of `rows` with each core."""
        assert list(found.variances) == list(self.terms)
        variances = np.array([one.estimate for one in found.variances.values()])
        assert variances[0] > 0
        assert variances == pytest.approx(self.lowest(len(variances)).x / 100, abs=2e-5)
        weights = variances[0] * related @ self.projection(variances)[0]
        assert list(rows["breeding_value"]) == pytest.approx(weights @ self.y, abs=1e-4)
        accuracy = np.sqrt((weights * related).sum(axis=1) / self_related)
        assert list(rows["accuracy"]) == pytest.approx(list(accuracy), abs=1e-3)


def in_order(found, names):
    return found.set_index("tree").loc[list(names)]


@pytest.mark.parametrize("relationship", [0.25, 0.5])
def test_families_with_a_covariate(relationship):
    table = progeny_trial(20, 3, seed=2).sample(frac=0.85, random_state=0)
    table["ring"] = np.random.default_rng(0).integers(8, 20, len(table))
    table["fiber_mean"] += 0.02 * table["ring"]
    found = fl.breeding_values(table, **LAYOUT, fixed="ring", relationship=relationship)
    alone = np.eye(len(table))
    related = relationship * same(table["family"]) + (1 - relationship) * alone
    terms = {
        "additive": related,
        "block": same(table["site"], table["block"]),
        "family_by_site": same(table["family"], table["site"]),
        "residual": alone,
    }
    dense = Dense(table, terms, [pd.get_dummies(table["site"]).astype(float), table["ring"]])
    dense.check(found, in_order(found.trees, table["sample"]), related)
    mothers = 0.5 * np.equal.outer(found.parents["tree"].to_numpy(), table["family"].to_numpy())
    dense.check(found, found.parents, mothers)


def test_the_interval_ends_where_the_profile_likelihood_has_fallen_by_1_92():
    table = progeny_trial(40, 10, 0.45, seed=1).query("site == 'North'")
    found = fl.breeding_values(table, family="family").heritability
    alone = np.eye(len(table))
    terms = {"additive": 0.25 * same(table["family"]) + 0.75 * alone, "residual": alone}
    dense = Dense(table, terms, [np.ones(len(table))])
    assert 0 < found.lower < found.upper < 1
    for end in (found.lower, found.upper):
        held = dense.lowest(1, lambda total, end=end: total * np.array([end, 1 - end]))
        assert held.fun - dense.lowest(2).fun == pytest.approx(3.84, abs=0.03)


def test_an_inbred_pedigree_whose_parents_are_measured():
    rng, pedigree = np.random.default_rng(4), {f"P{number}": () for number in range(8)}
    for generation in range(3):
        parents = list(pedigree)[-10:]
        for number in range(35):
            pedigree[f"G{generation}-{number}"] = tuple(rng.choice(parents, 1 + (number > 5)))
    related = relationship_table(pedigree)
    assert np.diag(related).max() >= 1.5
    genes = pd.Series(
        rng.multivariate_normal(np.zeros(len(related)), 0.02 * related), related.index
    )
    table = pd.DataFrame(
        [(tree, *parents, "0")[:3] for tree, parents in pedigree.items() if parents],
        columns=["sample", "mum", "dad"],
    ).sample(frac=1, random_state=0)
    trees = list(table["sample"])
    table["fiber_mean"] = 2 + genes[trees].to_numpy() + rng.normal(0, 0.15, len(table))
    table["fiber_mean_se"] = 0.03
    found = fl.breeding_values(table, mother="mum", father="dad")
    among = related.loc[trees, trees].to_numpy()
    dense = Dense(table, {"additive": among, "residual": np.eye(len(table))}, [np.ones(len(table))])
    dense.check(found, in_order(found.trees, trees), among, np.diag(among))
    parents = list(found.parents["tree"])
    self_related = np.diag(related.loc[parents, parents])
    dense.check(found, found.parents, related.loc[parents, trees].to_numpy(), self_related)


def test_clones_with_several_cores_of_a_tree():
    trees = progeny_trial(20, 2, 0.9, seed=1).rename(columns={"family": "clone"})
    table = pd.concat([trees, trees.iloc[::2], trees.iloc[::5]], ignore_index=True)
    table["fiber_mean"] += np.random.default_rng(2).normal(0, 0.08, len(table))
    found = fl.breeding_values(table, clone="clone", site="site")
    terms = {
        "clone": same(table["clone"]),
        "family_by_site": same(table["clone"], table["site"]),
        "residual": same(table["sample"]),
        "within_tree": np.eye(len(table)),
    }
    dense = Dense(table, terms, [pd.get_dummies(table["site"]).astype(float)])
    assert len(found.trees) == len(trees)
    dense.check(found, in_order(found.trees, table["sample"]), terms["clone"])


@pytest.mark.parametrize("seed", range(3))
def test_order_unit_and_site_means_change_nothing(seed):
    table = progeny_trial(30, 3, 0.6, seed=seed)
    other = table.sample(frac=1, random_state=seed)
    other["fiber_mean"] = 1000 * other["fiber_mean"] + 5000 * (other["site"] == "North")
    other["fiber_mean_se"] *= 1000
    one, two = (fl.breeding_values(version, **LAYOUT) for version in (table, other))
    assert two.heritability.estimate == pytest.approx(one.heritability.estimate, abs=5e-3)
    assert dict(by_tree(two.trees) / 1000) == pytest.approx(dict(by_tree(one.trees)), abs=1e-3)


def test_measuring_error_does_not_lower_the_heritability():
    table = progeny_trial(400, 5, 0.5, error=0.2)
    told, untold = (
        fl.breeding_values(table, se=se, **LAYOUT).heritability for se in ("fiber_mean_se", None)
    )
    assert untold.upper < 0.5
    assert told.lower < 0.5 < told.upper


def test_provenance_counts_in_the_values_of_trees_measured_or_not_and_of_parents():
    whole = progeny.with_provenances(progeny_trial(24, 3, seed=3), np.random.default_rng(1))
    is_measured = whole.index % 6 != 0
    table, given = (
        whole[is_measured],
        whole.assign(fiber_mean=whole["fiber_mean"].where(is_measured)),
    )
    found = fl.breeding_values(given, family="family", site="site", provenance="provenance")
    related, origin = (
        0.25 * same(whole["family"]) + 0.75 * np.eye(len(whole)),
        same(whole["provenance"]),
    )
    terms = {
        "additive": related[is_measured][:, is_measured],
        "provenance": same(table["provenance"]),
        "family_by_site": same(table["family"], table["site"]),
        "residual": np.eye(len(table)),
    }
    dense = Dense(table, terms, [pd.get_dummies(table["site"]).astype(float)])
    ratio = found.variances["provenance"].estimate / found.variances["additive"].estimate
    trees = in_order(pd.concat([found.trees, found.unmeasured]), whole["sample"])
    assert (ratio > 0, len(found.unmeasured)) == (True, 24)
    dense.check(found, trees, (related + ratio * origin)[:, is_measured], 1 + ratio)
    first = whole.groupby("family").head(1)
    mothers = (0.5 * same(whole["family"]) + ratio * origin)[first.index][:, is_measured]
    dense.check(found, in_order(found.parents, first["family"]), mothers, 1 + ratio)


def test_the_cross_has_a_variance_however_it_is_asked_for():
    table, parents = (
        progeny.crossed_trial(14, 5, 0.5, 0.25),
        {"mother": "mother", "father": "father"},
    )
    pedigree = dict.fromkeys(table["mother"], ())
    pedigree |= {row.sample: (row.mother, row.father) for row in table.itertuples()}
    related = relationship_table(pedigree).loc[table["sample"], table["sample"]].to_numpy()
    terms = {"additive": related, "cross": same(table["cross"]), "residual": np.eye(len(table))}
    dense = Dense(table, terms, [np.ones(len(table))])
    for asked in ({"cross": True}, {"random": "cross"}, {"random": "cross", "family": "cross"}):
        found = fl.breeding_values(table, **parents, **asked)
        dense.check(found, in_order(found.trees, table["sample"]), related)
        variances = [variance.estimate for variance in found.variances.values()]
        assert (found.status != "failed", variances[1] > 0) == (True, True)
        assert found.heritability.estimate == pytest.approx(variances[0] / sum(variances))
    chosen = list(found.best(12)["tree"])
    among = relationship_table(pedigree).loc[chosen, chosen].to_numpy()
    assert found.kinship.status_number(chosen) == pytest.approx(0.5 / (among / 2).mean())


def test_sites_get_a_residual_variance_each_only_if_they_differ():
    quiet = progeny_trial(20, 4, 0.6, seed=1)
    assert not fl.breeding_values(quiet, **LAYOUT, site_residuals=True).site_residuals
    table = progeny.with_noisy_site(quiet, np.random.default_rng(0))
    found = fl.breeding_values(table, family="family", site="site", site_residuals=True)
    related = 0.25 * same(table["family"]) + 0.75 * np.eye(len(table))
    terms = {"additive": related, "family_by_site": same(table["family"], table["site"])}
    terms |= {site: np.diag(1.0 * (table["site"] == site)) for site in ("North", "South")}
    dense = Dense(table, terms, [pd.get_dummies(table["site"]).astype(float)])
    variances = dict(found.variances)
    mean = variances.pop("residual").estimate
    dense.check(
        replace(found, variances=variances | found.site_residuals),
        in_order(found.trees, table["sample"]),
        related,
    )
    assert mean == pytest.approx(np.mean([site.estimate for site in found.site_residuals.values()]))
