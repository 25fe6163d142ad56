import json
from dataclasses import asdict

import numpy as np
import pytest
from scipy.interpolate import CubicSpline

from fiberld_core.comparison.choices import ComparisonChoices
from fiberld_core.mixed_model.spline import RingSpline


def test_the_basis_spans_the_natural_splines_on_the_quantiles():
    rings = np.arange(4.0, 20)
    spline = RingSpline.of(rings)
    assert np.exp(spline.knots) == pytest.approx([4, 9, 14, 19])
    curve = CubicSpline(spline.knots, [1, 3, 2, 5], bc_type="natural")(np.log(rings))
    design = np.column_stack([np.ones(len(rings)), spline.basis(rings)])
    assert design @ np.linalg.lstsq(design, curve)[0] == pytest.approx(curve)


@pytest.mark.parametrize(
    ("rings", "size"),
    [
        ([7, 7], 0),
        ([3, 15, 15, 15], 1),
        ([3, 8, 15], 2),
        ([3, 8, *[15] * 50, 25], 3),
        ([0, 12.5, 40, 80, 120], 3),
        (range(1995, 2020), 3),
    ],
)
def test_any_rings_give_independent_columns(rings, size):
    rings = np.array(rings, dtype=float)
    design = np.column_stack([np.ones(len(rings)), RingSpline.of(rings).basis(rings)])
    assert design.shape[1] == np.linalg.matrix_rank(design) == size + 1


def test_years_serve_like_rings_counted_from_the_first():
    rings = np.arange(1.0, 20)
    years = rings + 1990
    assert RingSpline.of(years).basis(years) == pytest.approx(RingSpline.of(rings).basis(rings))


def test_choices_survive_json():
    choices = ComparisonChoices("fiber_sd", by=("a", "b"), fixed=("c",))
    assert {ComparisonChoices(**json.loads(json.dumps(asdict(choices))))} == {choices}
