import numpy as np
import pandas as pd
import pytest

import fiberld_core as fl


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"start": {"eps": 0.9}, "bounds": {"eps": (0.1, 0.5)}}, "start value of eps .* outside"),
        ({"fixed": {"b_fines": -1}}, "b_fines .* greater than 0"),
        ({"start": {"sigma_fines": 1}}, "'sigma_fines'.* b_fines"),
        ({"fixed": {"eps": 0.3}, "data_type": "microscopy"}, "'eps'"),
        ({"fixed": {"eps": 1.5}}, "eps .* share"),
        ({"fixed": {"eps": 1}}, "no fibers"),
        ({"bounds": {"d_fines": (2, 1)}}, "lower bound of d_fines"),
        ({"bounds": {"d_fines": 2}}, "pair"),
        ({"start": [0.3, 1]}, "dict by name"),
        ({"start": {"eps": float("nan")}}, "eps .* finite"),
        ({"model": "weibull"}, "model .* lognorm"),
        ({"optimizer": "Powell"}, "optimizer .* nlm"),
        ({"method": "SEM"}, "SEM .* lognormal"),
        ({"r": -2}, "radius"),
        ({"r": 1}, "diameter of 2 mm"),
        ({"tail_limit": 4}, "tail_limit"),
        ({"resolution": 10}, "resolution .* in mm"),
        ({"min_length": "short"}, "min_length"),
        ({"seed": -1}, "seed"),
    ],
)
def test_a_wrong_setting_is_named(spruce, options, words):
    with pytest.raises(ValueError, match=words):
        fl.fled(spruce, **options)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda x: x[:5], "Too few cells: there are 5"),
        (lambda x: [], "Too few cells"),
        (lambda x: np.append(x, np.nan), "1 of the 3,001 lengths are missing"),
        (lambda x: np.append(x, -1), "negative"),
        (lambda x: x * 1000, "in mm"),
        (lambda x: x.reshape(2, -1), "one column"),
        (lambda x: ["long", "short"], "must be numbers"),
        (lambda x: np.ones(100), "only 1 different"),
    ],
)
def test_unusable_lengths_are_refused_and_never_dropped(spruce, change, words):
    with pytest.raises(fl.DataError, match=words):
        fl.fled(change(spruce))


def test_any_array_like_in_any_order_gives_the_same_fit(spruce, spruce_fit):
    for lengths in (list(spruce), pd.Series(spruce[::-1]), pd.DataFrame({"a": spruce})):
        assert fl.fled(lengths).tree == spruce_fit.tree
