"""A double-click on fiberLD.cmd, and the dashboard that it opens."""

from dataclasses import replace

import pytest
from playwright.sync_api import expect

from tests.browser.driver import Visitor, chromium, chromium_path
from tests.browser.laboratory import core_file, ranking_table, tree_sheet
from tests.browser.test_lasting import wait_until_quiet
from tests.conftest import unavailable
from tests.windows.unpacked import wait_for
from tests.windows.wine import windows_path


@pytest.fixture
def browser():
    if not chromium_path():
        unavailable("Chromium is not on the PATH, and FIBERLD_CHROMIUM is not set")
    # Under Wine, loading the libraries for a first fit is slow, and so is starting the workers.
    expect.set_options(timeout=300_000)
    with chromium() as running:
        yield running


def test_a_double_click_opens_the_browser_and_a_second_opens_the_same(unpacked, tmp_path):
    # In place of the default browser, a script that notes what it should open.
    (tmp_path / "browser.cmd").write_bytes(b'@>>"%~dp0opened.txt" echo %1\r\n')
    browser = {"BROWSER": windows_path(tmp_path / "browser.cmd")}
    copy = replace(unpacked, environment=unpacked.environment | browser)
    opened = tmp_path / "opened.txt"
    with copy.dashboard() as address:
        wait_for(lambda: opened.exists() and opened.read_bytes())
        code, printed = copy.run(copy.command())
        assert (code, "already running" in printed) == (0, True), printed
        assert opened.read_text(encoding="ascii").split() == [address, address]
        assert len(copy.pythons()) == 1


def test_a_study_is_fitted_and_comes_back_after_a_kill(unpacked, browser, tmp_path):
    ask = "from fiberld_core.saving import library; print(library.folder())"
    studies = unpacked.path_here(
        unpacked.run([*unpacked.python, "-X", "utf8", "-c", ask])[1].strip()
    )
    files = [core_file(tmp_path, tree) for tree in range(1, 5)]
    with unpacked.dashboard("--no-browser") as address:
        user = Visitor(browser, address)
        user.upload(*files, tree_sheet(tmp_path, range(1, 7)))
        user.type("Name of the study", "Sävar 2026")
        user.go("Ranking")
        user.sees("4 cores:")
        user.settle()
        table = ranking_table(user, tmp_path)
        assert table["fiber_mean"].between(2, 3).sum() == 4
        for title in ("Fit", "Check", "Compare", "Select", "Export", "Learn", "Plan"):
            user.go(title)
        user.page.close()
        wait_until_quiet(studies)

    with unpacked.dashboard("--no-browser") as address_again:
        assert address_again == address
        assert "Sävar" not in Visitor(browser, address).text
        user.open_tab()
        user.click("Sävar 2026")
        user.sees("4 cores:")
        user.settle()
        assert ranking_table(user, tmp_path).equals(table)
    assert [url for url in user.requests if not url.startswith((address, "data:", "blob:"))] == []
