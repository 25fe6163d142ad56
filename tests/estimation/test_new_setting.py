"""A new setting and a new shape of section need three files, and then appear everywhere."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from tests.stand import SOFTWOOD

ROOT = Path(__file__).parents[2]

# A square that stands on a corner, with a dimension that no other section has.
DIAMOND = """
@dataclass(frozen=True)
class Diamond(Section):
    diagonal: float

    kind = "diamond"
    title = "Square stick, on its corner"
    dimensions = (Dimension("diagonal", "Diagonal", 6.0),)

    height = property(lambda self: self.diagonal)
    half_width = property(lambda self: self.diagonal / 2)
    label = words = limit_words = property(lambda self: f"a diamond of {self.diagonal:g} mm")

    def half_height_at(self, across):
        return np.maximum(self.half_width - np.abs(across), 0.0)

    def band(self, length):
        return np.maximum(self.diagonal - length, 0.0)

    def area_above(self, length):
        return self.band(length) ** 2 / 2

    def narrowing(self, length):
        return 1.0 * (length < self.diagonal)


"""
FIELDS = """
    diagonal: float | None = _dimension("diagonal", "Diagonal (mm)", "From corner to corner.")
    stain: Literal["none", "safranin"] = _setting(
        "none", "Stain", Choice({"none": "None", "safranin": "Safranin O"}), Topic.MEASURING,
        "The dye that was used.",
    )

"""
KEYWORDS = '    diagonal: float | None\n    stain: Literal["none", "safranin"]\n'
ARGUMENTS = '    diagonal: float | None = None,\n    stain: Literal["none", "safranin"] = "none",\n'
# By file, each new text and what it goes in front of.
EDITS = {
    "model/sections.py": [
        (DIAMOND, "SECTIONS: dict"),
        ("Diamond, ", "Block)}"),
        ('"diamond", ', '"block"]'),
    ],
    "estimation/settings.py": [(FIELDS, "    def __post_init__"), (KEYWORDS, "    seed: int\n")],
    "api/fit.py": [(ARGUMENTS, ') -> Fit:\n    """Estimate')],
}

USER = """
import contextlib, io, json
from streamlit.testing.v1 import AppTest
import fiberld_core as fl
from fiberld_core.cli.main import main
from fiberld_core.one_core.snippet import lengths_snippet
import pandas as pd

def page():
    import streamlit as st
    from pages.shared import settings_form, settings_widgets, wood_widgets
    form = st.session_state.setdefault("form", settings_form.SettingsForm("form"))
    settings_widgets.core_controls(form)
    settings_widgets.measuring_details(form)
    st.session_state["learn"] = wood_widgets.section_sliders()

def widget(widgets, label):
    return next(each for each in widgets if each.label == label)

app = AppTest.from_function(page, default_timeout=120).run()
widget(app.selectbox, "Borer").select("diamond").run()
widget(app.text_input, "Diagonal (mm)").input("7").run()
widget(app.selectbox, "Stain").select("safranin").run()
widget(app.selectbox, "Piece of wood").select("Square stick, on its corner").run()

options = ["--section=diamond", "--diagonal=7", "--stain=safranin", "--data-type=microscopy"]
with contextlib.redirect_stdout(io.StringIO()):
    main(["fit", "a.txt", *options, "--save=a.fiberld", "--report=a.html"])
    saved, script = fl.load("a.fiberld"), {}
    lengths = fl.read_lengths("a.txt").lengths
    pd.DataFrame({"length_mm": lengths}).to_csv("lengths.csv", index=False)
    exec(lengths_snippet(lengths, saved.settings), script)
print(json.dumps({
    "package": fl.__file__,
    "form": app.session_state["form"].settings().changed(),
    "sliders": app.session_state["learn"].changed(),
    "saved": saved.settings.changed(),
    "script": script["fit"].settings.changed(),
    "mean": script["fit"].tree["fiber_mean"].estimate,
}))
"""


def uncut_in_a_diamond(count, diagonal):
    rng = np.random.default_rng(0)
    lengths = SOFTWOOD.but(microscope=True, diameter=None).lengths(count)
    across, middle = rng.uniform(-diagonal / 2, diagonal / 2, (2, count))
    return lengths[np.abs(across) + np.abs(middle) + lengths / 2 < diagonal / 2]


def test_three_files_give_the_option_the_widget_the_script_the_report_and_the_saved_field(tmp_path):
    for package in ("fiberld_core", "pages"):
        shutil.copytree(ROOT / package, tmp_path / package)
    for name, insertions in EDITS.items():
        path = tmp_path / "fiberld_core" / name
        source = path.read_text(encoding="utf-8")
        for new, anchor in insertions:
            assert source.count(anchor) == 1, anchor
            source = source.replace(anchor, new + anchor)
        path.write_text(source, encoding="utf-8")
    np.savetxt(tmp_path / "a.txt", uncut_in_a_diamond(40_000, 7))
    (tmp_path / "user.py").write_text(USER, encoding="utf-8")
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    run = subprocess.run(
        [sys.executable, "user.py"], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stderr
    found = json.loads(run.stdout)
    chosen = {"section": "diamond", "diagonal": 7, "stain": "safranin"}
    assert Path(found["package"]).resolve().is_relative_to(tmp_path.resolve())
    assert found["form"] == chosen
    assert found["sliders"] == {"section": "diamond", "diagonal": 6}
    assert found["saved"] == found["script"] == chosen | {"data_type": "microscopy"}
    assert found["mean"] == pytest.approx(SOFTWOOD.fiber_mean, rel=0.01)
    report = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "a diamond of 7 mm" in report
    assert "Safranin O" in report
