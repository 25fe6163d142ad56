"""A plot follows the page's size and theme, resets its axes, and says so if it cannot be drawn."""

from tests.browser.driver import eventually


def layout(user, part):
    """Of the first plot, as Plotly has drawn it."""
    return user.page.locator(".js-plotly-plot").first.evaluate(f"plot => plot._fullLayout.{part}")


def test_a_plot_keeps_its_zoom_in_a_resized_window_and_takes_a_new_theme(visit):
    user = visit("fit", color_scheme="light")
    user.click("Spruce, OFA")
    user.sees("fibers 2.")
    plot = user.page.locator(".js-plotly-plot")
    plot.evaluate("plot => Plotly.relayout(plot, {'xaxis.range': [1, 2]})")
    width, paper = layout(user, "width"), layout(user, "paper_bgcolor")

    def is_narrower():
        assert layout(user, "width") < width - 100

    user.page.set_viewport_size({"width": 1100, "height": 768})
    eventually(is_narrower)
    assert layout(user, "xaxis.range") == [1, 2]

    def has_other_paper():
        assert layout(user, "paper_bgcolor") != paper

    user.page.emulate_media(color_scheme="dark")
    eventually(has_other_paper)


def test_without_plotly_the_plot_says_so_and_the_next_one_tries_again(visit):
    user = visit("data")
    user.page.route("**/plotly-*.js", lambda route: route.abort())
    user.go("Start")
    user.page.locator(".chart[data-problem*='could not be drawn']").wait_for()
    user.page.unroute_all()
    user.go("Learn")
    assert user.traces()


def test_reset_gives_the_axes_of_the_figure_that_is_shown_now(visit):
    user = visit("fit")
    user.click("Spruce, OFA")
    user.sees("fibers 2.")
    user.page.get_by_role("radio", name="Plot settings").click()
    user.page.get_by_text("Log length axis").click()
    plot = user.page.locator(".js-plotly-plot")

    def is_logarithmic():
        assert layout(user, "xaxis.type") == "log"

    eventually(is_logarithmic)
    whole = layout(user, "xaxis.range")

    def is_whole():
        assert layout(user, "xaxis.range") == whole

    plot.hover()
    user.page.get_by_role("button", name="Zoom", exact=True).click()
    button = user.page.get_by_role("button", name="Reset axes")
    for reset in (button.click, plot.locator(".nsewdrag").first.dblclick):
        plot.evaluate("plot => Plotly.relayout(plot, {'xaxis.range': [0, 0.1]})")
        reset()
        eventually(is_whole)
        assert layout(user, "dragmode") == "zoom"
