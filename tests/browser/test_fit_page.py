"""The Fit page: its first screen, its live controls, and the way out of a caution."""

import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

import fiberld_core as fl
from fiberld_core.results import wording
from tests.browser.driver import eventually

# A small laptop, and one of 1366 × 768 at 125 % scaling.
SCREENS = [(1280, 660), (1093, 614)]
LEAST_PANEL = {"width": 280, "height": 150}

# What the toolbar's buttons lie over, of all that the plots draw.
COVERED = """() => [...document.querySelectorAll('.js-plotly-plot')].flatMap(plot => {
    const boxes = selector => [...plot.querySelectorAll(selector)].map(
        part => [part.textContent || selector, part.getBoundingClientRect()]);
    const buttons = boxes('.modebar-btn');
    if (!buttons.length) return ['no toolbar'];
    return boxes('.nsewdrag, svg text').filter(([, a]) => buttons.some(([, b]) =>
        a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom
    )).map(([name]) => name);
})"""


def with_lengths(visit, lengths, folder, **options):
    np.savetxt(folder / "core.txt", lengths)
    user = visit("data", size=SCREENS[0], **options)
    user.upload(folder / "core.txt")
    user.go("Fit")
    return user


def resize(user, size):
    user.page.set_viewport_size({"width": size[0], "height": size[1]})
    user.settle()


def panels(user, count=3):
    areas = user.page.locator(".st-key-scales .nsewdrag")
    expect(areas).to_have_count(count)
    boxes = [area.bounding_box() for area in areas.all()]
    assert len(boxes) == count
    assert None not in boxes
    return boxes


def assert_all_on_the_first_screen(user, *more):
    page = user.page
    parameters = page.locator(".st-key-parameters")
    parts = [page.locator(part) for part in ("h1.lead", ".verdict", ".st-key-scales .main-svg")]
    parts = [part.first for part in parts] + [user.field("Model"), user.field("Optimizer"), *more]
    for kind in (".parameter", "input[type=text]", "[data-testid=stCheckbox]"):
        expect(parameters.locator(kind)).to_have_count(7)
        parts += parameters.locator(kind).all()
    for part in parts:
        expect(part).to_be_in_viewport(ratio=0.99)

    def are_side_by_side():
        boxes = panels(user)
        assert len({box["y"] for box in boxes}) == 1
        assert all(box[side] >= least for box in boxes for side, least in LEAST_PANEL.items())
        assert page.evaluate(COVERED) == []

    eventually(are_side_by_side)


def test_the_first_screen_holds_the_answer_three_scales_and_all_parameters(visit, spruce, tmp_path):
    user = with_lengths(visit, spruce, tmp_path)
    fit = fl.fled(spruce)
    expect(user.page.locator("h1.lead")).to_have_text(wording.answer(fit))
    expect(user.page.locator(".verdict.ok")).to_contain_text("assumes a round core of 5 mm")
    shown = user.page.locator(".parameter b").all_inner_texts()
    estimates = [value.estimate for value in fit.params.values()]
    assert list(map(float, shown)) == pytest.approx(estimates, rel=1e-3)
    user.page.reload()
    for size in SCREENS:
        resize(user, size)
        assert_all_on_the_first_screen(user)

    for tab, words in (
        ("Bounds", "Fines, scale b"),
        ("Method", "Seed"),
        ("Plot settings", "Title"),
    ):
        user.click(tab)
        expect(user.page.get_by_text(words).first).to_be_in_viewport()
        expect(user.page.locator(".st-key-scales")).to_be_in_viewport(ratio=0.99)
    user.type("To (mm)", "-1")
    user.sees("The range must run")
    user.click("Reset the plot")
    user.click("Tree")

    def is_enlarged():
        assert panels(user, 1)[0]["width"] > 900
        assert "95 % band" in user.traces()

    def are_stacked():
        boxes = panels(user)
        assert len({box["x"] for box in boxes}) == 1
        assert min(box["width"] for box in boxes) > 240
        assert user.page.evaluate(COVERED) == []

    eventually(is_enlarged)
    user.click("All three")
    resize(user, (390, 740))
    user.page.wait_for_function("document.querySelector('.js-plotly-plot')?.offsetHeight > 600")
    eventually(are_stacked)


def test_a_caution_shows_its_remedy_with_the_plots_and_one_click_adopts_it(visit):
    user = visit("fit", size=SCREENS[1], color_scheme="dark")
    user.click("Hardwood with vessels")
    expect(user.page.locator(".verdict.caution")).to_contain_text("does not match")
    user.settle()
    assert_all_on_the_first_screen(user, user.page.get_by_role("button", name="Add vessel"))
    ours = ".verdict, .parameter, h1.lead, .st-key-how-to-read, .st-key-parameters"
    found = Axe().run(user.page, ours, {"runOnly": ["color-contrast", "label"]}).response
    assert found["passes"]
    assert found["violations"] == []
    user.click("Add vessel elements")
    expect(user.page.locator(".verdict.ok")).to_contain_text("vessel elements of")
    expect(user.page.locator(".parameter")).to_have_count(11)


def test_lengths_beyond_the_borer_ask_about_it_on_the_spot(visit, tmp_path):
    lengths = fl.simulate((0.3, 0.1, 1, 2, 4.2, 3.3, 1.5), 2000, r=6)
    user = with_lengths(visit, lengths, tmp_path)
    user.sees(f"{(lengths >= 5).sum()} lengths exceed the core's 5 mm diameter")
    user.click("It was a 12 mm borer")
    expect(user.page.locator("h1.lead")).to_have_text(wording.answer(fl.fled(lengths, r=6)))


def test_parameters_are_started_fixed_and_freed_by_keyboard_alone(visit, spruce, tmp_path):
    user = with_lengths(visit, spruce, tmp_path)
    keys, headline = user.page.keyboard, user.page.locator("h1.lead")
    field = user.field("Fibers, shape k: value")
    fix = user.page.get_by_role("checkbox", name="Fix Fibers, shape k")

    def press(*names):
        for name in names:
            keys.press(name)
        user.settle()

    user.field("Fibers, power d: value").focus()
    press("Tab", "Tab")
    expect(field).to_be_focused()
    press("8", "Enter")
    user.sees("Start values")
    press("Tab", "Space")
    expect(headline).to_have_text(wording.answer(fl.fled(spruce, fixed={"k_fibers": 8})))
    expect(fix).to_be_focused()
    assert "Start values" not in user.traces()

    # A slip keeps the plot and the field, and emptying the field frees the parameter.
    press("Shift+Tab", "ControlOrMeta+a", "x", "Enter")
    expect(user.page.locator(".verdict.failed")).to_contain_text("Fibers, shape k")
    user.page.wait_for_function("document.querySelector('.js-plotly-plot')?.data?.length == 3")
    press("Backspace", "Enter")
    expect(fix).not_to_be_checked()
    expect(headline).to_have_text(wording.answer(fl.fled(spruce)))

    # Fix with an empty field holds the estimate.
    press("Tab", "Space")
    expect(field).not_to_have_value("")
    estimate = fl.fled(spruce).params["k_fibers"].estimate
    assert float(field.input_value()) == pytest.approx(estimate, rel=1e-5)


def test_fits_are_kept_and_compared_and_an_optimizer_is_shown_beside_auto(visit):
    user = visit("fit", size=SCREENS[0])
    user.click("Spruce, OFA")
    user.click("Keep this fit")
    user.type("Fibers, shape k: value", "1")
    user.page.get_by_text("Fix Fibers, shape k").click()
    user.settle()
    user.click("Keep this fit")
    user.sees("B against A: the data")
    assert user.traces(-1) == ["Fit A", "Fit B"]
    user.click("Back to A")
    expect(user.field("Fibers, shape k: value")).to_have_value("")

    user.select("Optimizer", "BFGS")
    user.click("Search")
    user.sees("evaluations")
    assert user.traces(1) == ["BFGS", "auto"]
    assert user.page.evaluate(COVERED) == []
