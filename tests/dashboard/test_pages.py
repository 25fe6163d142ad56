"""The pages' logic, without a browser."""

import gc
import weakref

import pytest
from streamlit.testing.v1 import AppTest

from fiberld_core.estimation.settings import Settings
from fiberld_core.one_core import analysis
from fiberld_core.samples.catalogue import DASHBOARD, sample_cores
from pages.shared.settings_form import SettingsForm
from pages.state import select_space
from tests.progeny import progeny_trial


def opened(page, sample=None):
    app = AppTest.from_file(str(DASHBOARD / "pages" / "main.py"), default_timeout=120).run()
    app.switch_page(f"{page}/page.py").run()
    return app.button(key=sample).click().run() if sample else app


def text(app):
    assert not app.exception
    return " ".join(element.proto.body for element in app.get("html"))


def labelled(widgets, label):
    return next(widget for widget in widgets if widget.label == label)


@pytest.mark.parametrize("page", ["data", "fit", "check", "export"])
@pytest.mark.parametrize("sample", [sample.file for sample in sample_cores()])
def test_a_page_opened_before_any_data_offers_samples_that_work(page, sample):
    shown = text(opened(page, sample))
    assert sample.removesuffix(".csv") in shown
    assert "notice failed" not in shown


def test_only_a_change_of_the_fits_settings_refits(monkeypatch):
    fits, real = [], analysis.fit_lengths
    monkeypatch.setattr(analysis, "fit_lengths", lambda *given: fits.append(1) or real(*given))
    app = opened("fit", "spruce_ofa.csv")
    before = text(app)
    app.session_state["tab"].state["plot"].update(
        {"scale": "core", "bin_width": "0,25", "log_x": True}
    )
    assert text(app.run()) == before
    app.switch_page("export/page.py").run().switch_page("fit/page.py").run()
    assert len(fits) == 1
    assert "Model: Lognormal" in text(labelled(app.radio, "Model").set_value("lognorm").run())
    assert len(fits) == 2


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"start.eps": "0.9", "upper.eps": "0.5"}, "start value of eps (0.9) is outside"),
        ({"fixed.b_fines": "big"}, "b_fines (Fixed at) must be a number"),
        ({"borer": "other", "diameter": ""}, "diameter is empty"),
        ({"borer": "other", "diameter": "2"}, "unit or the core&#x27;s size is wrong"),
        ({"resolution.mode": "given"}, "rounding step is empty"),
    ],
)
def test_a_wrong_setting_is_named_and_hides_the_result(fields, words):
    app = opened("fit", "spruce_ofa.csv")
    app.session_state["tab"].state["workspace"].form.update(fields)
    shown = text(app.run())
    assert words in shown
    assert "long on average" not in shown


@pytest.mark.parametrize(
    "settings",
    [
        Settings("microscopy", 6, fixed={"d_fibers": 1 / 3}, resolution=0.05, tail_limit=30),
        Settings(r=2.15, model="lognorm", method="SEM", bounds={"mu_fines": (None, -1)}, seed=7),
        Settings(start={"b_fines": 1e-200}, optimizer="CG", gradient="fd", min_length=None),
    ],
)
def test_settings_pass_through_the_form_unchanged(settings):
    form = SettingsForm("test")
    form.adopt(settings)
    assert repr(form.settings()) == repr(settings)


@pytest.mark.parametrize("page", ["fit", "export"])
def test_rows_left_out_are_told_once_beside_the_verdict(page):
    app = opened(page)
    content = sample_cores()[0].path.read_bytes() + b"broken\n"
    app.session_state["tab"].state["workspace"].load("core.csv", content)
    shown = text(app.run())
    assert shown.count("3,001 rows read, 3,000 used") == 1
    assert "3,001 rows read" in shown.partition("Good to know")[0]


def test_a_wider_borer_needs_fewer_cells():
    def needed(app):
        return int(text(app).split("measure ")[1].split()[0].replace(",", ""))

    app = opened("plan")
    assert needed(app) > 2 * needed(app.slider(key="diameter").set_value(12.0).run())


def test_only_a_change_of_roles_refits_the_genetic_model(monkeypatch):
    fits, real = [], select_space.estimate_values
    monkeypatch.setattr(select_space, "estimate_values", lambda *own: fits.append(1) or real(*own))
    app = opened("select")
    state = app.session_state["tab"].state["selecting"]
    state.open("table.csv", progeny_trial())
    labelled(app.run().number_input, "Trees to choose").set_value(7).run()
    assert "from 7 of 40" in text(labelled(app.selectbox, "At most per family").set_value(1).run())
    assert len(fits) == 1
    state.shown.form.update({"block": None})
    assert "best 7 trees" in text(app.run())
    assert len(fits) == 2


def test_no_widget_holds_on_to_a_removed_file():
    app = opened("trial")
    space = app.session_state["tab"].state["trials"].own
    space.add((f"{name}.csv", sample_cores()[0].path.read_bytes()) for name in "AB")
    first, second = map(weakref.ref, space.files)
    labelled(app.run().button, "Remove").click().run()
    gc.collect()
    assert (first(), space.files) == (None, (second(),))
    labelled(app.button, "Remove all files").click().run()
    gc.collect()
    assert second() is None


def test_no_widget_holds_on_to_the_reading_of_a_replaced_file():
    app = opened("data", "spruce_ofa.csv")
    reading = weakref.ref(app.session_state["tab"].state["workspace"].reading())
    assert "spruce_rounded" in text(app.button(key="spruce_rounded.csv").click().run())
    gc.collect()
    assert reading() is None
