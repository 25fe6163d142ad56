import numpy as np
import pytest
from scipy import stats

from fiberld_core.model.sections import Block, RoundCore, Strip
from fiberld_core.model.wood import PRESETS, Wood
from fiberld_core.teaching.lesson import Lesson

# The presets, and the corners of the sliders.
LESSONS = [
    *(Lesson(wood, RoundCore(2.5)) for wood in PRESETS.values()),
    Lesson(Wood(5, 2.25, 0.8, 0.4), RoundCore(1)),
    Lesson(Wood(0.6, 0.06, 0, 0.05), RoundCore(7.5)),
    *(Lesson(PRESETS["Softwood"], own) for own in (RoundCore(2.5, 3), Strip(9), Block())),
]


@pytest.mark.parametrize("lesson", LESSONS, ids=str)
def test_the_plain_quantities_are_those_of_the_tree(lesson):
    truth, stand, wood = lesson.truth(), lesson.stand, lesson.wood
    given = [wood.fiber_mean, wood.fiber_sd, wood.fines_share]
    assert [truth[key] for key in ("fiber_mean", "fiber_sd", "fines_share")] == pytest.approx(given)
    fibers = stand.length[~stand.is_fine]
    assert [fibers.mean(), fibers.std(), stand.is_fine.mean()] == pytest.approx(given, rel=0.03)


@pytest.mark.parametrize("lesson", LESSONS, ids=str)
def test_the_geometry_gives_the_formulas_four_populations(lesson):
    x = np.geomspace(1e-9, 60, 20_000)
    for stage in lesson.stages():
        if stage.scale == "core":
            mass = stage.distribution.observed(x[:-1], x[1:])
        else:
            mass = stage.distribution.density(np.sqrt(x[:-1] * x[1:]), stage.scale) * np.diff(x)
        reached = np.append(0, np.cumsum(mass))
        test = stats.kstest(stage.lengths, lambda at, reached=reached: np.interp(at, x, reached))
        assert test.pvalue > 0.001, stage.title


def test_bias_lengthens_and_cutting_and_fines_shorten():
    lesson = LESSONS[0]
    touched, cut, mixed = lesson.naive_means().values()
    assert touched > lesson.wood.fiber_mean > cut > mixed
