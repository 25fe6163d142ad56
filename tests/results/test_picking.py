"""Fibers picked from a slide: across a line, or wholly inside a picture."""

import json
from math import gamma

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import ks_2samp

import fiberld_core as fl
from fiberld_core.cli.main import main
from fiberld_core.estimation.settings import Settings
from fiberld_core.model.slide import Slide
from fiberld_core.results import wording
from tests.stand import SOFTWOOD
from tests.woods import WOODS, codes

MICROSCOPE = SOFTWOOD.but(microscope=True)
RULES = {
    "line": (MICROSCOPE.but(line=True), {"picking": "line"}),
    "frame": (MICROSCOPE.but(frame=(7, 5)), {"frame": (7, 5)}),
    "narrow frame": (MICROSCOPE.but(frame=(2, 4.5)), {"frame": (2, 4.5)}),
    "both": (MICROSCOPE.but(line=True, frame=(7, 5)), {"picking": "line", "frame": (7, 5)}),
}


def mean(fit):
    return fit.tree["fiber_mean"].estimate


@pytest.mark.parametrize("frame", [(7, 5), (2, 4.5), (3, 3), (0.5, 20)])
def test_the_chance_to_lie_inside_is_the_mean_over_all_angles(frame):
    def at_angle(angle, length):
        across, up = length * np.cos(angle) / frame[0], length * np.sin(angle) / frame[1]
        return max(1 - across, 0) * max(1 - up, 0)

    lengths = np.array([0.01, 0.4, 1.9, 2.5, 3.5, 4.7, 6, 8, 30])
    corners = np.linspace(0, np.pi / 2, 60)
    literal = [quad(at_angle, 0, np.pi / 2, (v,), points=corners, limit=500)[0] for v in lengths]
    assert Slide(frame=frame).weight(lengths) == pytest.approx(
        np.array(literal) * 2 / np.pi, abs=1e-7
    )


@pytest.mark.parametrize("name", RULES)
@pytest.mark.parametrize("step", [None, 0.05])
def test_told_the_rule_the_mean_is_within_one_per_cent(name, step):
    stand, rule = RULES[name]
    fit = fl.fled(stand.but(step=step).lengths(20_000), "microscopy", **rule)
    assert mean(fit) == pytest.approx(stand.fiber_mean, rel=0.01)
    assert fit.status == "ok"


@pytest.mark.parametrize(("name", "error"), [("line", 0.07), ("frame", -0.06)])
def test_not_told_the_mean_is_off_and_the_note_says_what_was_assumed(name, error):
    fit = fl.fled(RULES[name][0].lengths(10_000), "microscopy")
    assert mean(fit) / 2.4 - 1 == pytest.approx(error, abs=0.015)
    assert "equally likely to be picked" in fit.notes[-1].message


@pytest.mark.parametrize("name", RULES)
def test_the_simulator_picks_as_plain_geometry_does(name):
    stand, rule = RULES[name]
    # In a block, the touched fibers are those of the tree: b, d and k are the stand's.
    par, block = (2.4 * gamma(1.7) / gamma(1.7 + 1 / 3), 3.0, 1.7), stand.but(diameter=None)
    simulated = fl.simulate(par, 8000, data_type="microscopy", section="block", **rule)
    assert ks_2samp(simulated, block.lengths(8000)).pvalue > 0.01


def test_the_rule_is_stated_wherever_the_settings_are(tmp_path, capsys):
    stand, rule = RULES["both"]
    lengths, saved, report = (tmp_path / name for name in ("a.txt", "a.fiberld", "a.html"))
    np.savetxt(lengths, stand.lengths(300))
    options = ["--data-type=microscopy", "--picking=line", "--frame=7x5", "--json"]
    assert main(["fit", str(lengths), *options, f"--save={saved}", f"--report={report}"]) == 0
    assert json.loads(capsys.readouterr().out)["settings"]["frame"] == [7, 5]
    fit = fl.load(saved)
    assert fit.settings == Settings("microscopy", **rule)
    words = "cross a line and lie wholly inside a picture of 7 × 5 mm"
    texts = fit.summary(), report.read_text("utf-8"), wording.methods_paragraph(fit.settings, [fit])
    assert all(words in " ".join(text.split()) for text in texts)


def test_an_analysers_ok_says_that_lengths_follow_the_contour(spruce_fit):
    assert "follow each fiber's contour" in spruce_fit.notes[-1].message


def test_a_picture_that_is_too_small_is_refused_or_cautioned():
    with pytest.raises(fl.DataError, match="inside a picture of 2 × 1 mm"):
        fl.fled(MICROSCOPE.lengths(300), "microscopy", frame=(2, 1))
    fit = fl.fled(MICROSCOPE.but(frame=(2.7, 2)).lengths(2000), "microscopy", frame=(2.7, 2))
    assert (fit.status, "small_picture" in codes(fit)) == ("caution", True)


def test_breakage_is_not_confused_with_picking():
    trees = {"a": (SOFTWOOD.lengths(200_000), RULES["line"][0].lengths(20_000))}
    assert fl.estimate_breakage(trees).estimate > 0.06
    assert fl.estimate_breakage(trees, picking="line").estimate < 0.01


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"data_type": "ofa", "picking": "line"}, "only where data_type is microscopy"),
        ({"data_type": "ofa", "frame": (7, 5)}, "only where data_type is microscopy"),
        ({"picking": "grid"}, "Choose one of: all, line"),
        ({"frame": 7}, "width and height"),
        ({"frame": "7x5"}, "width and height"),
        ({"frame": (7, 0)}, "greater than 0"),
        ({"frame": (1920, 1080)}, "Convert pixels"),
    ],
)
def test_a_wrong_rule_is_refused_with_its_remedy(options, words):
    options = {"data_type": "microscopy"} | options
    spruce_by_name = dict(zip(Settings().population.names, WOODS["spruce"].par, strict=True))
    with pytest.raises(fl.SettingsError, match=words):
        Settings(**options)
    with pytest.raises(fl.SettingsError, match=words):
        fl.simulate(spruce_by_name, 9, **options)
