"""All that release 00ac911 documented. Names may be added here, but never changed or removed."""

import inspect
import json
from pathlib import Path

import joblib
import numpy as np
import pandas as pd
import pytest

import fiberld_core as fl
from fiberld_core.cli.arguments import parser

SPRUCE = (0.32, 0.001, 0.2757, 5.022, 2.4, 3.3, 1.5)
PARAMETERS = ["eps", "b_fines", "d_fines", "k_fines", "b_fibers", "d_fibers", "k_fibers"]
MOMENTS = ["mean", "sd", "skewness", "kurtosis"]
OF_FIBERS = [*MOMENTS, "length_weighted_mean", "p10", "p25", "median", "p75", "p90"]
TREE = [f"fiber_{name}" for name in OF_FIBERS] + [f"fine_{name}" for name in MOMENTS]
TREE += ["fines_share", "cell_mean"]
RAW = ["mean", "length_weighted_mean", "weight_weighted_mean", "share_under_0_2_mm"]
COLUMNS = [
    *("sample", "n", "status", "notes"),
    *(name + end for name in TREE for end in ("", "_se", "_lower", "_upper")),
    *(f"raw_{name}" for name in RAW),
    *(name + end for name in PARAMETERS for end in ("", "_se")),
    *("loglik", "resolution", "min_length", "left_out", "length_unit"),
]
FLED = {
    **{"data_type": "ofa", "r": 2.5, "model": "ggamma", "method": "ML", "start": None},
    **{"fixed": None, "bounds": None, "optimizer": "auto", "gradient": "analytic"},
    **{"tail_limit": None, "min_length": "auto", "resolution": "auto", "seed": 0},
}
READING = {
    **{"column": "L", "sheet": 1, "unit": "um", "layout": "long", "group": "tree"},
    **{"decimal": "comma", "encoding": "cp1250", "header_line": 2},
}
CLASSES = {"layout": "classes", "count_column": "p", "class_position": "lower", "total_count": 5000}


def flags(options):
    return " ".join(f"--{name.replace('_', '-')} {value}" for name, value in options.items())


@pytest.mark.parametrize(
    ("function", "required", "defaults"),
    [
        (fl.fled, ["lengths"], FLED),
        (fl.simulate, ["par", "n"], {"r": 2.5, "data_type": "ofa", "model": "ggamma", "seed": 0}),
        (fl.read_lengths, ["file"], {"r": 2.5, "data_type": "ofa"}),
        (fl.fled_batch, ["cores"], {}),
        (fl.LengthClasses, ["lower", "upper", "counts"], {}),
        (fl.Fit.bootstrap, ["self"], {"replicates": 200, "progress": None}),
        (fl.Fit.plot, ["self"], {"select": None, "density_scale": "tree"}),
    ],
)
def test_arguments_keep_their_places_and_defaults(function, required, defaults):
    found = list(inspect.signature(function).parameters.values())[: len(required) + len(defaults)]
    assert [parameter.name for parameter in found] == [*required, *defaults]
    assert {parameter.kind for parameter in found} == {inspect.Parameter.POSITIONAL_OR_KEYWORD}
    assert [parameter.default for parameter in found[len(required) :]] == list(defaults.values())


def test_a_fit_has_all_its_parts(spruce):
    fit = fl.fled(lengths=spruce, **FLED, progress=None)
    found = json.loads(json.dumps(fit.to_dict(), allow_nan=False))
    assert isinstance(fit, fl.Fit)
    assert (fit.n, fit.status, fit.loglik) == (3000, "ok", found["loglik"])
    assert (found["n"], found["status"]) == (3000, "ok")
    assert (list(fit.params), list(fit.tree)) == (PARAMETERS, TREE)
    ends = ["estimate", "se", "lower", "upper"]
    for item, record, names in [
        (fit.tree["fiber_mean"], found["tree"]["fiber_mean"], ends),
        (fit.params["eps"], found["params"]["eps"], ends),
        (fit.notes[0], found["notes"][0], ["code", "level", "message", "remedy"]),
        (fit.raw, found["raw"], RAW),
        (fit.instrument, found["instrument"], ["min_length", "resolution"]),
        (fit.goodness, found["goodness"], ["statistic", "degrees_of_freedom", "p_value", "excess"]),
        (fit.settings, found["settings"], list(FLED)),
    ]:
        assert [getattr(item, name) for name in names] == [record[name] for name in names]
    assert fl.fled(spruce, **found["settings"]).loglik == fit.loglik
    lower, upper = fit.profile_interval()
    assert lower < fit.bootstrap(replicates=20, progress=None)["fiber_mean"].estimate < upper
    assert str(fit).count("\n") < fit.summary().count("\n")
    style = {"title": "t", "x_label": "x", "y_label": "y", "line_width": 1, "bin_width": 0.1}
    style |= {"x_range": (0.1, 4), "log_x": True, "log_y": True, "band": False, "whole_spike": True}
    colors = dict.fromkeys(("fibers", "fines", "all", "data"), "#0072b2")
    for select, scale in [(None, "tree"), (1, "core"), (2, "uncut.core"), (3, "tree")]:
        assert fit.plot(select=select, density_scale=scale, colors=colors, **style).data


@pytest.mark.parametrize("optimizer", ["L-BFGS-B", "BFGS", "CG", "Nelder-Mead", "SANN", "nlm"])
def test_every_optimizer_is_there(optimizer):
    lengths = fl.simulate((0.5, 0.2), 200, data_type="microscopy", model="lognorm")
    fit = fl.fled(lengths, "microscopy", model="lognorm", optimizer=optimizer, gradient="fd")
    assert (list(fit.params), fit.status) == (["mu_fibers", "sigma_fibers"], "ok")


def test_the_densities_the_simulator_and_the_errors():
    for kind, par in (("fibers", SPRUCE[4:]), ("fibers_micro", SPRUCE[4:]), ("mixture", SPRUCE)):
        for scale, more in (("dx", (2.5,)), ("dy", ()), ("dw", (2.5,))):
            density, named = getattr(fl, f"{scale}_{kind}"), dict(zip("r", more, strict=False))
            assert density(x=2, par=par, model="ggamma", **named) == density(2, par, *more) > 0
    assert fl.simulate(SPRUCE, 50, min_length=0.2, resolution=0.1).min() >= 0.2
    assert issubclass(fl.FiberLDError, ValueError)
    assert all(issubclass(error, fl.FiberLDError) for error in (fl.SettingsError, fl.DataError))
    assert fl.__version__


def test_the_table_of_a_trial(spruce):
    with joblib.parallel_config(backend="threading"):
        table = fl.fled_batch({"a": spruce}, n_jobs=1, **FLED)
    assert list(table.columns) == COLUMNS


@pytest.fixture
def files(fiberld, spruce):
    rows = (f"{'ŁB'[i % 2]};{1000 * x:.3f};x".replace(".", ",") for i, x in enumerate(spruce))
    Path("long.csv").write_text("\n".join(["title", "tree;L;n", *rows]), encoding="cp1250")
    Path("book.csv").write_text("tree,family\nB,F1\n")
    edges = np.arange(0, 5.1, 0.25)
    shares = np.histogram(spruce, edges)[0] / 30
    pd.DataFrame({"L": edges[:-1], "p": shares}).to_csv("classes.csv", index=False)


def test_the_reading_options(files, spruce):
    sample = fl.read_lengths("long.csv", 2.5, "ofa", resolution="auto", core="Ł", **READING)
    assert (sample.name, "1,500 used" in str(sample.account)) == ("Ł", True)
    assert sample.lengths == pytest.approx(spruce[::2], abs=1e-6)
    assert len(fl.read_lengths("classes.csv", **CLASSES).lengths) == 5000


def test_every_flag(fiberld, files):
    settings = "--data-type ofa --model lognorm --method ML --optimizer BFGS --gradient fd "
    settings += "--tail-limit 20 --seed 1 --min-length none --resolution auto --start eps=0.3 "
    settings += "--fixed sigma_fines=2 --bounds mu_fines=:0 --european --report r.html "
    settings += f"--save r.fiberld {flags(READING)}"
    code, out, _ = fiberld(f"fit long.csv --core B --json --r 2.5 -o r.xlsx {settings}")
    assert (code, json.loads(out)) == (0, fl.load("r.fiberld").to_dict())
    line = f"batch long.csv --traits book.csv --jobs 1 --diameter 5 --output r.csv {settings}"
    assert fiberld(line)[0] == 0
    table = pd.read_csv("r.csv", sep=";", decimal=",")
    assert list(table.columns[:5]) == ["sample", "n_input", "family", "n", "status"]
    assert list(fl.load("r.fiberld")["fiber_mean"]) == pytest.approx(list(table["fiber_mean"]))
    assert json.loads(fiberld(f"fit classes.csv --json {flags(CLASSES)}")[1])["n"] == 5000
    assert fiberld("fit core.csv --method SEM --model lognorm --min-length 0.2")[0] == 2
    served = parser().parse_args(["--port", "8600", "--no-browser", "--address", "127.0.0.1"])
    assert (served.port, served.no_browser, served.address) == (8600, True, "127.0.0.1")
    with pytest.raises(SystemExit, match="0"):
        fiberld("--version")


def test_version_1_files_load():
    folder = Path(__file__).parent / "saving"
    assert "long on average" in fl.load(folder / "version1_core.fiberld").summary()
    assert fl.load(str(folder / "version1_trial.fiberld"))["fiber_mean"].notna().any()
    with pytest.raises(fl.DataError, match="not a study saved by fiberLD"):
        fl.load(__file__)


def test_another_trait_does_not_get_the_errors_of_the_fiber_length():
    rng, family = np.random.default_rng(1), np.repeat(np.arange(30), 10)
    height = 12 + rng.normal(0, 0.3, 30)[family] + rng.normal(0, 1, 300)
    table = pd.DataFrame({"sample": range(300), "family": family, "height": height})

    def heritability(table, **se):
        return fl.breeding_values(table, "height", family="family", **se).heritability.estimate

    assert heritability(table.assign(fiber_mean_se=0.8)) == heritability(table, se=None)
    with_errors = table.assign(height_se=0.8)
    assert heritability(with_errors) == heritability(with_errors, se="height_se")
    assert heritability(with_errors) > heritability(table)
