import numpy as np
import pytest
from scipy import stats

from fiberld_core.model.sections import Block, RoundCore, Strip
from fiberld_core.model.wood import PRESETS, Wood
from fiberld_core.teaching.figures import borer_figure, means_figure
from fiberld_core.teaching.lesson import Lesson

# The presets, and the corners of the sliders.
LESSONS = [
    *(Lesson(wood, RoundCore(2.5)) for wood in PRESETS.values()),
    Lesson(Wood(5, 2.25, 0.8, 0.4), RoundCore(1)),
    Lesson(Wood(0.6, 0.06, 0, 0.05), RoundCore(7.5)),
    *(Lesson(PRESETS["Softwood"], section) for section in (RoundCore(2.5, 3), Strip(9), Block())),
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


def test_each_bar_says_what_it_averages():
    lesson = LESSONS[0]
    figure = means_figure(lesson.wood.fiber_mean, lesson.naive_means(), None)
    labels = [label.text for label in figure.layout.annotations]
    raw_mean = lesson.stand.measured("ofa").mean()
    assert figure.data[0].x[-1] == pytest.approx(raw_mean)
    assert labels[-1] == f"<b>{raw_mean:.2f} mm</b>  Raw mean: cut fibers and fines"
    assert labels[0].endswith("the truth")


def test_the_picture_marks_every_cut_on_the_edge_of_the_core():
    lesson = LESSONS[0]
    (cuts,) = (trace for trace in borer_figure(lesson, "cutting").data if trace.name == "Cut")
    fates = lesson.scene.fate[~lesson.scene.is_fine]
    assert len(cuts.x) == (fates == 2).sum() + 2 * (fates == 3).sum() > 0
    assert np.hypot(cuts.x, cuts.y) == pytest.approx(2.5)


@pytest.mark.parametrize("wood", PRESETS.values(), ids=str)
def test_no_measured_cell_is_drawn_beyond_the_core(wood):
    traces = borer_figure(Lesson(wood, RoundCore(2.5))).data
    measured = [trace for trace in traces if trace.name in ("Fiber", "Fine")]
    farthest = max(np.nanmax(np.hypot(trace.x, trace.y)) for trace in measured)
    assert farthest == pytest.approx(2.5)
