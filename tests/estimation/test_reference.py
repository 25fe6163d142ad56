"""The reference fits, and the tables that the paper prints."""

import json

import numpy as np
import pytest

import fiberld_core as fl

PAPER_BOUNDS = {"eps": (0.12, 0.5), "b_fines": (1e-3, 2), "d_fines": (0.05, 7)} | dict.fromkeys(
    ("k_fines", "b_fibers", "d_fibers", "k_fibers"), (0.3, 7)
)
# Estimates and standard errors as printed: the parameters, then fibers, then fines.
PRINTED = {
    "m1": (
        "microscopy.csv",
        {"data_type": "microscopy"},
        -275.805,
        "1.3657 1.9560 3.444 2.40458 0.68568 0.3263 3.045",
        "0.8223 0.7890 2.257 0.05712 0.05292 0.2063 0.265",
    ),
    "m2": (
        "microscopy.csv",
        {"data_type": "microscopy", "model": "lognorm"},
        -279.446,
        "0.92869 0.351 2.56329 0.9148 1.11432 5.288",
        "0.03575 0.020 0.09175 0.0821 0.07149 0.304",
    ),
    "d5": (
        "cell_length.csv",
        {"r": 6, "model": "lognorm", "tail_limit": 20},
        -3645.569,
        "0.293 -1.579890 1.554697 0.915158 0.238151 2.53789 0.61006 0.73363 3.972 "
        "0.53531 1.0605 6.5411 67.792 0.33",
        "0.014 0.089306 0.052468 0.008886 0.007867 0.02162 0.02006 0.02552 0.069 "
        "0.05582 0.1032 0.2847 7.632 0.014",
    ),
    "d3": (
        "cell_length.csv",
        {"r": 6, "bounds": PAPER_BOUNDS, "tail_limit": 20},
        -3625.888,
        "0.298 0.001000 0.292066 5.251900 2.001418 2.822360 2.223642 2.48880 0.62405 0.1011 2.872 "
        "0.49992 0.8459 5.2904 52.167 0.34",
        "0.015 0.002736 0.064486 2.159753 0.418737 0.581249 0.875709 0.02671 0.02078 0.1077 0.070 "
        "0.05343 0.1114 0.4094 6.835 0.015",
    ),
}


def lengths_in(path):
    return np.loadtxt(path, skiprows=1)


@pytest.mark.parametrize("index", range(8))
def test_reference_fit(shared, index):
    case = json.loads(shared("reference/expected.json").read_text())[index]
    fit = fl.fled(lengths_in(shared(f"reference/{case['file']}")), **case["options"]).to_dict()
    assert fit["loglik"] == pytest.approx(case["loglik"], abs=0.005)
    assert fit["instrument"] == {"min_length": None, "resolution": None}
    for group in ("params", "tree"):
        for name, expected in case[group].items():
            found, se = fit[group][name], expected.get("se")
            tolerance = 0.02 * se if se else 0.005 * abs(expected["estimate"])
            assert found["estimate"] == pytest.approx(expected["estimate"], abs=tolerance), name
            if se:
                assert found["se"] == pytest.approx(se, rel=0.03), name


@pytest.mark.parametrize("name", PRINTED)
def test_printed_table(shared, name):
    file, options, loglik, estimates, errors = PRINTED[name]
    fit = fl.fled(lengths_in(shared(f"reference/{file}")), **options)
    moments = ("mean", "sd", "skewness", "kurtosis")
    keys = [f"{part}_{moment}" for part in ("fiber", "fine") for moment in moments]
    rows = [*fit.params.values(), *(fit.tree[k] for k in [*keys, "fines_share"] if k in fit.tree)]
    # d3 lies on a flat ridge: fiberLD itself repeats it only this closely.
    tolerances = (0.005, 0.05) if name == "d3" else (0.001, 0.005)
    assert fit.loglik == pytest.approx(loglik, abs=0.005)
    for field, printed, tolerance in zip(
        ("estimate", "se"), (estimates, errors), tolerances, strict=True
    ):
        for row, text in zip(rows, printed.split(), strict=True):
            last_digit = 0.5 * 10.0 ** -len(text.partition(".")[2])
            reach = last_digit + tolerance * abs(float(text))
            assert getattr(row, field) == pytest.approx(float(text), abs=reach)
