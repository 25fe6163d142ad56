"""Work outlives a reload, a closed tab and a killed server, for the same browser alone."""

import time

from playwright.sync_api import expect

from tests.browser.driver import served
from tests.browser.laboratory import core_file, ranking_table, tree_sheet


def wait_until_quiet(folder, seconds=3):
    """Until something has been saved, and nothing has changed for a while."""
    seen, since = None, time.monotonic()
    for _ in range(600):
        files = sorted(map(str, folder.rglob("*.*"))), folder.exists() and folder.stat().st_mtime
        if files != seen:
            seen, since = files, time.monotonic()
        if files[0] and time.monotonic() - since > seconds:
            return
        time.sleep(0.1)
    raise AssertionError("nothing was saved")


def test_a_study_is_found_again_and_can_be_deleted(visit, tmp_path, monkeypatch):
    monkeypatch.setenv("FIBERLD_STUDIES", str(tmp_path / "studies"))
    files = [core_file(tmp_path, tree) for tree in range(1, 5)]
    with served() as (address, _):
        user = visit("", address)
        user.upload(*files, tree_sheet(tmp_path, range(1, 7)))
        user.type("Name of the study", "Sävar 2026")
        user.select("Borer", "5.15 mm borer")
        user.go("Ranking")
        user.sees("4 cores:")
        table = ranking_table(user, tmp_path)
        user.page.reload()
        user.sees("4 cores:")
        user.page.close()
        user.open_tab()
        user.click("Sävar 2026")
        user.sees("4 cores:")
        wait_until_quiet(tmp_path / "studies")

    with served(port=int(address.rpartition(":")[2])):
        assert "Sävar" not in visit("", address).text
        user.open_tab()
        user.click("Sävar 2026")
        user.sees("4 cores:")
        user.settle()
        assert ranking_table(user, tmp_path).equals(table)
        user.go("Start")
        user.click("Delete")
        user.page.get_by_role("button", name="Yes, delete it").click()
        expect(user.page.get_by_text("Sävar 2026")).to_have_count(0)
        user.open_tab()
        assert "Sävar" not in user.text
        assert [path for path in (tmp_path / "studies").rglob("*") if path.is_file()] == []


def test_opening_saved_studies_loses_none_even_where_nothing_saves_itself(
    visit, tmp_path, monkeypatch
):
    monkeypatch.setenv("FIBERLD_STUDIES", "off")
    with served() as (address, _):
        user, saved = visit("", address), []
        for tree in (1, 2):
            user.go("Data")
            user.upload(core_file(tmp_path, tree))
            user.go("Export")
            saved.append(user.download("Save the study", tmp_path))
            user.go("Data")
            user.click("Start a new study")
        user.upload(core_file(tmp_path, 3))
        for file in saved:
            user.upload(file)
        user.sees("which was open before, is kept")
        user.go("Start")
        user.click("T003")
        user.sees("long on average")
        user.open_tab()
        assert "T003" not in user.text


def test_a_reload_keeps_the_page_and_its_settings_and_another_tab_starts_afresh(visit, tmp_path):
    user = visit()
    user.upload(core_file(tmp_path, 1))
    user.go("Fit")
    user.select("Model", "Lognormal")
    answer = user.page.locator("h1.lead").inner_text()
    user.page.reload()
    expect(user.page.locator("h1.lead")).to_have_text(answer)
    expect(user.field("Model")).to_have_value("Lognormal")
    user.open_tab("fit")
    user.sees("needs the cell lengths of a core")

    user.click("T001")
    user.go("Data")
    user.upload(core_file(tmp_path, 2))
    user.sees("Also set for every core: Model: Lognormal")
    user.click("Reset these")
    user.go("Fit")
    expect(user.field("Model")).to_have_value("Generalized gamma")
