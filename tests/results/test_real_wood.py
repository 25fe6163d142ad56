"""Wood and instruments from plain geometry, which the model did not generate."""

import numpy as np
import pytest

import fiberld_core as fl
from fiberld_core.estimation.settings import OPTIMIZER_NAMES, Settings
from fiberld_core.one_core.analysis import analyse
from fiberld_core.one_core.report import core_report
from fiberld_core.reading.cores import Core
from fiberld_core.results.sensitivity import what_if
from fiberld_core.saving.archive import reopen, save
from fiberld_core.study.record import Study
from fiberld_core.trial.outcomes import Trial
from tests.stand import HARDWOOD, INSTRUMENTS, MISHAPS, SOFTWOOD, TWO_AGES, WITH_VESSELS
from tests.woods import codes


def mean(fit):
    return fit.tree["fiber_mean"].estimate


@pytest.mark.parametrize("name", MISHAPS)
def test_told_the_truth_the_mean_is_within_one_per_cent(name):
    stand, _, truth = MISHAPS[name]
    fit = fl.fled(stand.but(step=0.01).lengths(150_000), **truth)
    assert mean(fit) == pytest.approx(stand.fiber_mean, rel=0.01)


@pytest.mark.parametrize("name", list(MISHAPS)[2:6])
def test_each_section_serves_the_microscope_classes_and_trials(name):
    stand, _, truth = MISHAPS[name]
    edges = np.append(np.arange(0, 4.6, 0.1), np.inf)
    counts = np.histogram(stand.lengths(100_000), edges)[0]
    table = fl.fled_batch({"a": fl.LengthClasses(edges[:-1], edges[1:], counts)}, **truth)
    whole = fl.fled(stand.but(microscope=True).lengths(20_000), "microscopy", **truth)
    assert [table["fiber_mean"][0], mean(whole)] == pytest.approx([2.4, 2.4], rel=0.012)


@pytest.mark.parametrize("optimizer", [name for name in OPTIMIZER_NAMES[1:] if name != "SANN"])
def test_every_optimizer_fits_a_strip_with_breakage(optimizer):
    lengths = SOFTWOOD.but(height=7, breakage=0.05).lengths(2000)
    options = {"section": "strip", "height": 7, "breakage": 0.05, "model": "lognorm"}
    best, result = fl.fled(lengths, **options), fl.fled(lengths, optimizer=optimizer, **options)
    assert result.loglik == pytest.approx(best.loglik, abs=0.05)


@pytest.mark.parametrize("name", INSTRUMENTS)
@pytest.mark.parametrize("stand", [SOFTWOOD, HARDWOOD], ids=["softwood", "hardwood"])
def test_sound_wood_is_ok_whatever_the_instrument(stand, name):
    fit = fl.fled(stand.but(**INSTRUMENTS[name]).lengths(20_000, 1))
    assert fit.status == "ok"
    assert abs(mean(fit) - stand.fiber_mean) < 3 * fit.tree["fiber_mean"].se
    assert fit.instrument.uneven == ("never" in name)
    assert fit.instrument.resolution == INSTRUMENTS[name].get("pixel", INSTRUMENTS[name]["step"])


def test_the_analyser_that_skips_a_value_is_ok(shared):
    fit = fl.fled(fl.read_lengths(shared("lab_files/Euca2.txt"), column=3).lengths)
    assert (fit.status, fit.instrument.uneven) == ("ok", True)


@pytest.mark.parametrize(("stand", "kind"), [(WITH_VESSELS, "vessels"), (TWO_AGES, "short_fibers")])
def test_a_third_group_is_offered_and_adopting_it_gives_its_answer(stand, kind):
    lengths = stand.lengths(60_000)
    fit = fl.fled(lengths)
    assert (fit.status, fit.settings.third_group) == ("caution", None)
    offered = next(o for o in fit.to_dict()["alternatives"] if kind in o["settings"].values())
    adopted = fl.fled(lengths, **offered["settings"])
    assert (adopted.status, mean(adopted)) == ("ok", offered["fiber_mean"]["estimate"])
    assert mean(adopted) == pytest.approx(stand.fiber_mean, rel=0.015)
    names = {trace.name for trace in adopted.plot(1).data}
    assert names & {"Vessel elements", "Shorter fibers"}


def test_a_wide_borer_is_checked_against_the_narrow_ones():
    assert fl.fled(SOFTWOOD.but(diameter=12).lengths(3000), r=6).status == "ok"
    fit = fl.fled(SOFTWOOD.lengths(3000), r=6)
    assert fit.status == "caution"
    assert {"r": 2.5} in [alternative.settings for alternative in fit.alternatives]


def test_a_stray_length_is_named_with_its_line_and_kept():
    sound = np.random.default_rng(1).normal(0.9, 0.1, 120)
    fit = analyse(Core.of("a", np.insert(sound, 40, 4.9)), Settings("microscopy")).fit
    stray = next(note for note in fit.notes if note.code == "stray_length")
    assert (fit.n, fit.status) == (121, "caution")
    assert "4.9 mm (line 41)" in stray.message
    assert f"{mean(fl.fled(sound, 'microscopy')):.3f} mm" in stray.message
    assert "stray_length" not in codes(fl.fled(sound, "microscopy"))


def test_an_ok_says_what_it_assumed_and_what_else_would_follow(analysis):
    assert "round core of 5 mm" in next(
        n.message for n in analysis.fit.notes if n.code == "assumed"
    )
    means = {case.assumption: case.mean for case in what_if(analysis.fit)}
    assert means["0.05 breaks per mm"] / mean(analysis.fit) == pytest.approx(1.06, abs=0.02)
    assert b"What the interval leaves out" in core_report(analysis)


@pytest.mark.parametrize("rate", [0, 0.1])
def test_breakage_is_measured_from_both_instruments(rate):
    stand = SOFTWOOD.but(breakage=rate)
    trees = {
        seed: (stand.lengths(20_000, seed), stand.but(microscope=True).lengths(1500, seed))
        for seed in range(3)
    }
    found = fl.estimate_breakage(trees)
    assert found.lower <= rate <= found.upper < found.lower + 0.04
    with pytest.raises(fl.DataError, match="One instrument alone"):
        fl.estimate_breakage({"a": stand.lengths(500)})


def test_the_new_settings_and_alternatives_are_saved():
    core = Core.of("a", WITH_VESSELS.but(width=4, step=0.01).lengths(60_000))
    saved = analyse(core, Settings(width=4, breakage=0.01))
    assert saved.fit.alternatives
    (reopened,) = reopen(save(Study.of_trial(Trial(saved.fit.settings, (saved,))))).outcomes()
    assert reopened.fit.to_dict() == saved.fit.to_dict()
