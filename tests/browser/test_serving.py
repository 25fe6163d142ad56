"""Each way of starting the dashboard, from cold."""

import os
import sys
from pathlib import Path

import psutil
import pytest

from tests.browser.driver import ROOT, served

STREAMLIT = [sys.executable, "-m", "streamlit", "run", "app.py", "--server.headless=true"]
# .ci/run names the `fiberld` commands that it has installed outside the checkout.
INSTALLED = list(filter(None, os.environ.get("FIBERLD_INSTALLED", "").split(os.pathsep)))
COMMANDS = {
    "streamlit": [*STREAMLIT, "--server.port"],
    **{Path(own).parents[1].name: [own, "--no-browser", "--port"] for own in INSTALLED},
}


@pytest.mark.parametrize("way", COMMANDS)
def test_a_deep_link_works_on_a_cold_server_that_only_this_computer_reaches(visit, way, tmp_path):
    with served(COMMANDS[way], ROOT if way == "streamlit" else tmp_path) as (address, server):
        listening = {own.laddr.ip for own in server.net_connections() if own.status == "LISTEN"}
        assert listening == {"127.0.0.1"}
        user = visit("fit", address)
        user.click("Spruce, OFA")
        user.sees("Truth: 2.45 mm")
        assert user.download("Excel workbook", tmp_path).read_bytes().startswith(b"PK")
        for title in (
            "Start",
            "1. Data",
            "3. Check",
            "4. Export",
            "Learn",
            "Plan a study",
            "Trial",
        ):
            user.go(title)
        user.click("Run the sample trial")
        user.sees("20 cores: 20 ok.")
        assert b"Methods" in user.download("HTML report", tmp_path).read_bytes()


@pytest.mark.skipif(os.name == "nt", reason="Windows has no SIGTERM")
def test_a_terminated_server_leaves_no_worker_behind(visit):
    with served() as (address, server):
        user = visit("trial", address)
        user.click("Run the sample trial")
        user.sees("20 cores:")
        processes = [server, *server.children(recursive=True)]
        assert len(processes) > 1
        server.terminate()
        alive = psutil.wait_procs(processes, timeout=20)[1]
        assert [own for own in alive if own.status() != psutil.STATUS_ZOMBIE] == []
