"""Each way of starting the dashboard, from cold."""

import os
import sys
from pathlib import Path

import psutil
import pytest

from tests.browser.driver import ROOT, served
from tests.browser.laboratory import ranking_table

STREAMLIT = [sys.executable, "-m", "streamlit", "run", "app.py", "--server.headless=true"]
# .ci/run names the `fiberld` commands that it has installed outside the checkout.
INSTALLED = list(filter(None, os.environ.get("FIBERLD_INSTALLED", "").split(os.pathsep)))
COMMANDS = {
    "streamlit": [*STREAMLIT, "--server.port"],
    **{Path(path).parents[1].name: [path, "--no-browser", "--port"] for path in INSTALLED},
}


@pytest.mark.parametrize("way", COMMANDS)
def test_a_deep_link_works_on_a_cold_server_that_only_this_computer_reaches(visit, way, tmp_path):
    with served(COMMANDS[way], ROOT if way == "streamlit" else tmp_path) as (address, server):
        # On Windows, a virtual environment's python.exe starts the real one.
        ends = [
            end for process in [server, *server.children()] for end in process.net_connections()
        ]
        listening = {end.laddr.ip for end in ends if end.status == "LISTEN"}
        assert listening == {"127.0.0.1"}
        user = visit("fit", address)
        user.click("Spruce, OFA")
        user.sees("long on average")
        for title in ("Data", "Check", "Compare", "Select", "Learn", "Plan", "Start"):
            user.go(title)
        user.click("Try a simulated trial")
        user.sees("20 cores: 20 ok.")
        assert len(ranking_table(user, tmp_path)) == 20
        user.go("Export")
        assert b"Methods" in user.download("HTML report", tmp_path).read_bytes()


def test_plots_are_drawn_where_the_dashboard_is_a_folder_of_a_web_site(visit):
    command = [*STREAMLIT, "--server.baseUrlPath=wood/fibers", "--server.port"]
    with served(command, base_path="/wood/fibers") as (address, _):
        assert "Fibers" in visit("learn?view=Density+explorer", address).traces()


@pytest.mark.skipif(os.name == "nt", reason="Windows has no SIGTERM")
def test_a_terminated_server_leaves_no_worker_behind(visit):
    with served() as (address, server):
        user = visit("", address)
        user.click("Try a simulated trial")
        user.sees("20 cores:")
        processes = [server, *server.children(recursive=True)]
        assert len(processes) > 1
        server.terminate()
        alive = psutil.wait_procs(processes, timeout=20)[1]
        assert [process for process in alive if process.status() != psutil.STATUS_ZOMBIE] == []
