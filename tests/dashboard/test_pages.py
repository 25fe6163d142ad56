"""The pages' logic, without a browser."""

import gc
import weakref

import pytest
from streamlit.testing.v1 import AppTest

from fiberld_core.one_core import analysis
from fiberld_core.samples.catalogue import DASHBOARD, sample_cores
from pages.state.arrivals import Arrival
from pages.state.receiving import receive

SPRUCE = sample_cores()[0]


def labelled(widgets, label):
    return next(widget for widget in widgets if widget.label == label)


def opened(page, sample=None):
    app = AppTest.from_file(str(DASHBOARD / "pages" / "main.py"), default_timeout=120).run()
    app.switch_page(f"{page}/page.py").run()
    return labelled(app.button, sample.title).click().run() if sample else app


def visitor_of(app):
    return app.session_state["tab"].state["visitor"]


def text(app):
    assert not app.exception
    return " ".join(element.proto.body for element in app.get("html"))


@pytest.mark.parametrize("page", ["data", "fit", "check", "export"])
@pytest.mark.parametrize("sample", sample_cores(), ids=lambda sample: sample.file)
def test_a_page_opened_before_any_data_offers_samples_that_work(page, sample):
    app = opened(page, sample)
    assert sample.file.removesuffix(".csv") in text(app)
    assert "notice failed" not in text(app)
    assert visitor_of(app).own_study.is_empty


def test_only_a_change_of_the_fits_settings_refits(monkeypatch):
    fits, real = [], analysis.fit_lengths
    monkeypatch.setattr(analysis, "fit_lengths", lambda *given: fits.append(1) or real(*given))
    app = opened("fit", SPRUCE)
    before = text(app)
    plot = {"scale": "core", "bin_width": "0,25", "log_x": True}
    app.session_state["tab"].state["plot"].update(plot)
    assert text(app.run()) == before
    app.switch_page("export/page.py").run().switch_page("fit/page.py").run()
    assert len(fits) == 1
    for model, words in (("lognorm", "Lognormal"), ("ggamma", "Generalized gamma")):
        assert f"Model: {words}" in text(labelled(app.selectbox, "Model").set_value(model).run())
        assert len(fits) == 2


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"start.eps": "0.9", "upper.eps": "0.5"}, "“Fines in core, ε” (0.9) is outside"),
        ({"fixed.b_fines": "big"}, "must be a number"),
        ({"borer": "other", "diameter": ""}, "diameter is empty"),
        ({"borer": "other", "diameter": "2"}, "Is the borer size right?"),
        ({"resolution.mode": "given"}, "rounding step is empty"),
    ],
)
def test_a_wrong_setting_is_named_and_hides_the_result(fields, words):
    app = opened("fit", SPRUCE)
    visitor_of(app).form.update(fields)
    assert words in text(app.run())
    assert "long on average" not in text(app)
    assert "long on average" not in text(app.switch_page("export/page.py").run())


@pytest.mark.parametrize("page", ["data", "fit", "export"])
def test_rows_left_out_are_told_once(page):
    app = opened(page)
    receive(visitor_of(app), [("core.csv", SPRUCE.path.read_bytes() + b"broken\n")], Arrival())
    assert text(app.run()).count("3,001 rows read, 3,000 used") == 1


def test_a_wider_borer_needs_fewer_cells():
    def needed(app):
        return int(text(app).split("measure ")[1].split()[0].replace(",", ""))

    app = opened("plan")
    assert needed(app) > 2 * needed(app.slider(key="diameter").set_value(12.0).run())


def test_nothing_holds_on_to_the_files_of_a_deleted_study():
    app = opened("data")
    person = visitor_of(app)
    receive(person, [(f"{name}.csv", SPRUCE.path.read_bytes()) for name in "AB"], Arrival())
    for page in ("data", "fit", "trial", "start"):
        assert "A to B" in text(app.switch_page(f"{page}/page.py").run())
    held = [
        weakref.ref(item) for item in (*person.own_study.cores, person.own_study.inputs[0].file)
    ]
    labelled(app.button, "Yes, delete it").click().run()
    gc.collect()
    assert [reference() for reference in held] == [None] * 3
