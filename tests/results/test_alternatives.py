"""The likeliest cause comes first, and sound data are neither accused nor fitted twice."""

import numpy as np
import pytest

import fiberld_core as fl
from fiberld_core.estimation.settings import Settings
from fiberld_core.reading.cores import Core
from fiberld_core.results import explanations, wording
from fiberld_core.results.borer_question import borer_question
from tests.stand import HARDWOOD, SOFTWOOD, WITH_VESSELS
from tests.woods import codes

ANALYSER, MICROSCOPE = {"step": 0.01, "limit": 0.2}, {"microscope": True, "step": 0.01}


def adopted(fit):
    """The fit with its first alternative, which must give the answer that was promised."""
    first = fit.alternatives[0]
    other = fl.fled(fit.internals.lengths, **fit.settings.to_dict() | first.settings)
    assert other.tree["fiber_mean"] == first.fiber_mean
    return other


def test_wrong_fixed_values_on_the_papers_data_are_named_before_vessels(shared):
    lengths = fl.read_lengths(shared("reference/cell_length.csv"), r=6).lengths
    fit = fl.fled(lengths, r=6, fixed={"d_fines": 1, "d_fibers": 1})
    assert fit.alternatives[0].settings == {"fixed": {}}
    assert wording.adoption_label(fit.alternatives[0]) == "Free the parameters"
    assert (fit.notes[0].code, "parameters left free" in fit.notes[0].message) == ("poor_fit", True)
    assert adopted(fit).goodness.p_value == pytest.approx(0.76, abs=0.01)


@pytest.mark.parametrize(
    ("constraint", "freed"),
    [
        ({"model": "lognorm", "fixed": {"mu_fibers": 1.1}}, {"fixed": {}}),
        ({"model": "lognorm", "bounds": {"mu_fibers": (1.1, None)}}, {"bounds": {}}),
        ({"model": "lognorm", "fixed": {"mu_fibers": 1.6, "sigma_fibers": 0.2}}, {"fixed": {}}),
    ],
)
def test_fifty_lengths_are_enough_to_question_a_constraint(constraint, freed):
    lengths = SOFTWOOD.but(diameter=12, **MICROSCOPE).lengths(50)
    fit = fl.fled(lengths, "microscopy", r=6, **constraint)
    assert fit.alternatives[0].settings == freed
    assert adopted(fit).tree["fiber_mean"].estimate == pytest.approx(2.4, rel=0.1)


def test_fines_are_not_taken_for_a_microscopes_typing_errors(shared):
    lengths = fl.read_lengths(shared("reference/cell_length.csv"), r=6).lengths[:50]
    fit = fl.fled(lengths, "microscopy", r=6)
    assert "stray_length" in codes(fit)
    assert fit.alternatives[0].settings == {"data_type": "ofa"}


def test_an_alternative_names_the_settings_that_go_with_it():
    lengths = SOFTWOOD.but(**ANALYSER).lengths(3000)
    fit = fl.fled(lengths, "microscopy", picking="line", optimizer="nlm")
    expected = {"data_type": "ofa", "picking": "all", "optimizer": "auto"}
    assert fit.alternatives[0].settings == expected
    assert wording.adoption_label(fit.alternatives[0]) == "Use the analyser"
    assert adopted(fit).status == "ok"


def test_a_failed_fit_offers_to_free_the_parameters(spruce):
    fit = fl.fled(spruce, model="lognorm", fixed={"eps": 0.6, "mu_fines": 1, "mu_fibers": -1})
    assert (fit.status, fit.alternatives[0].settings["fixed"]) == ("failed", {})
    assert adopted(fit).status == "ok"


@pytest.mark.parametrize(
    ("stand", "cells", "entered", "true"),
    [
        (SOFTWOOD.but(**MICROSCOPE), 50, "ofa", "microscopy"),
        (SOFTWOOD.but(**MICROSCOPE), 3000, "ofa", "microscopy"),
        (HARDWOOD.but(**MICROSCOPE), 300, "ofa", "microscopy"),
        (SOFTWOOD.but(step=0.01), 50, "microscopy", "ofa"),
        (SOFTWOOD.but(step=0.01), 3000, "microscopy", "ofa"),
        (SOFTWOOD.but(**ANALYSER), 3000, "microscopy", "ofa"),
    ],
)
def test_the_other_instrument_comes_first(stand, cells, entered, true):
    fit = fl.fled(stand.lengths(cells), entered)
    assert fit.alternatives[0].settings == {"data_type": true}
    assert fit.status == "caution"
    assert "as the instrument" in fit.notes[0].message
    assert {"r": 6} not in [other.settings for other in fit.alternatives]
    mean = adopted(fit).tree["fiber_mean"]
    assert abs(mean.estimate - stand.fiber_mean) < 3 * mean.se


@pytest.mark.parametrize(
    ("stand", "cells", "options", "true"),
    [
        (SOFTWOOD.but(**MICROSCOPE), 3000, {"model": "lognorm"}, "microscopy"),
        (WITH_VESSELS.but(step=0.01), 30_000, {"data_type": "microscopy"}, "ofa"),
    ],
)
def test_the_instrument_comes_first_even_if_a_misfit_remains(stand, cells, options, true):
    fit = fl.fled(stand.lengths(cells), **options)
    assert fit.alternatives[0].settings == {"data_type": true}
    assert {"likelier_otherwise", "poor_fit"} <= codes(fit)
    assert adopted(fit).alternatives


@pytest.mark.parametrize("wood", [SOFTWOOD, HARDWOOD], ids=["softwood", "hardwood"])
@pytest.mark.parametrize(
    ("instrument", "cells", "options"),
    [
        (ANALYSER, 3000, {}),
        (MICROSCOPE, 300, {"data_type": "microscopy"}),
        (MICROSCOPE, 300, {"data_type": "microscopy", "fixed": {"d_fibers": 3}}),
    ],
)
def test_a_usual_sound_core_is_fitted_once(wood, instrument, cells, options, monkeypatch):
    monkeypatch.setattr(explanations, "fit_once", lambda *_: pytest.fail("fitted again"))
    fit = fl.fled(wood.but(**instrument).lengths(cells), **options)
    assert (fit.status, fit.alternatives) == ("ok", ())


@pytest.mark.parametrize("limit", [0.3, 0.5])
def test_an_analyser_with_a_high_limit_is_not_taken_for_a_microscope(limit):
    fit = fl.fled(HARDWOOD.but(step=0.01, limit=limit).lengths(3000))
    assert "likelier_otherwise" not in codes(fit)


@pytest.mark.parametrize(
    ("longest", "diameters"),
    [([], None), ([5.1], (5.15, 12)), ([5.5, 6, 7, 45], (12,)), ([45], None), ([5.0], None)],
)
def test_lengths_beyond_the_borer_bring_the_borers_that_hold_them(longest, diameters):
    # Rounding can lift a length to 5.00, and 45 is a slip that no borer explains.
    lengths = np.append(SOFTWOOD.but(step=0.01).lengths(500), longest)
    question = borer_question(Core.of("a", lengths), Settings())
    assert (question and question.diameters) == diameters
    if question:
        assert question.message.startswith(f"{len(longest)} length")


def test_the_borer_is_questioned_for_classes_but_not_for_another_unit_or_shape():
    lengths = SOFTWOOD.but(diameter=12, fibers=((0.65, 4.0),)).lengths(2000)
    counts, edges = np.histogram(lengths, np.arange(0, 10, 0.5))
    classes = Core.of("a", fl.LengthClasses(edges[:-1], edges[1:], counts))
    assert borer_question(classes, Settings()).message.startswith(f"{(lengths >= 5).sum()} lengths")
    assert borer_question(Core.of("a", 1000 * lengths), Settings()) is None
    assert borer_question(classes, Settings(section="strip", height=5)) is None


@pytest.mark.parametrize("seed", range(3))
def test_of_borers_that_the_lengths_cannot_tell_apart_the_usual_one_is_offered_first(seed):
    lengths = SOFTWOOD.lengths(3000, seed)
    fit = fl.fled(lengths[lengths < 4.3], r=6)
    assert next(other.settings["r"] for other in fit.alternatives if "r" in other.settings) == 2.5
