"""The first page loads only what it needs."""

import sys

from sample_data.make import borer_picture_json
from tests.browser.driver import ROOT, served

# `fiberld`, which also notes each module that it imports.
NOTING_IMPORTS = """
import sys
log = open(sys.argv.pop(1), "w", buffering=1, encoding="utf-8")
sys.addaudithook(lambda event, about: event == "import" and print(about[0], file=log))
from fiberld_core.cli.main import main
main()
"""


def test_the_first_page_needs_no_large_library(visit, tmp_path):
    log = tmp_path / "imports.txt"
    command = [sys.executable, "-c", NOTING_IMPORTS, log, "--no-browser", "--port"]
    with served(command) as (address, _):
        user = visit("", address)
        user.page.locator(".js-plotly-plot").wait_for()
        assert "Missed" in user.traces()
        imported = {name.split(".")[0] for name in log.read_text(encoding="utf-8").split()}
    assert imported & {"streamlit", "scipy", "pandas", "pyarrow", "joblib"} == {"streamlit"}


def test_the_stored_picture_is_what_the_code_draws():
    stored = (ROOT / "sample_data" / "borer_picture.json").read_text(encoding="utf-8")
    assert stored == borer_picture_json(), "Run: python -m sample_data.make"
