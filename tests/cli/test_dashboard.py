"""Starting the dashboard: what the console says, a second start, and who may connect."""

import argparse
import http.client
import os
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import psutil
import pytest

from fiberld_core.cli import dashboard, running
from fiberld_core.cli.running import turn_to_serve

ROOT = Path(__file__).parents[2]
FIBERLD = [sys.executable, "-m", "fiberld_core", "--no-browser"]
STREAMLIT = [sys.executable, "-m", "streamlit", "run", "app.py", "--server.headless=true"]


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def started(command, **environment):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with psutil.Popen(command, cwd=ROOT, env=os.environ | environment, **options) as server:
        try:
            yield server
        finally:
            with suppress(psutil.NoSuchProcess):
                for process in [*server.children(recursive=True), server]:
                    process.kill()


def may_connect(server, port, host):
    """Whether our own server, on loopback, lets in a page that calls it `host`."""
    headers = {
        "Host": f"{host}:{port}",
        "Origin": f"http://{host}:{port}",
        "Connection": "Upgrade",
        "Upgrade": "websocket",
        "Sec-WebSocket-Version": "13",
        "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
    }
    for _ in range(1200):
        assert server.poll() is None, server.stdout.read()
        connection = http.client.HTTPConnection("127.0.0.1", port, timeout=120)
        with closing(connection), suppress(ConnectionRefusedError):
            connection.request("GET", "/_stcore/stream", headers=headers)
            return connection.getresponse().status == http.client.SWITCHING_PROTOCOLS
        time.sleep(0.1)
    pytest.fail("the server did not start")


@pytest.mark.parametrize(
    ("command", "environment", "allowed"),
    [
        ([*FIBERLD, "--port"], {}, [True, True, False]),
        ([*STREAMLIT, "--server.port"], {}, [True, True, False]),
        ([*FIBERLD, "--address", "0.0.0.0", "--port"], {}, [True, True, True]),
        (
            [*FIBERLD, "--port"],
            {"STREAMLIT_SERVER_ALLOWED_HOSTS": "lab.test"},
            [False, False, True],
        ),
    ],
    ids=["fiberld", "streamlit", "for a class", "behind a proxy"],
)
def test_on_loopback_only_this_computers_names_are_let_in(command, environment, allowed):
    port = free_port()
    with started([*command, str(port)], **environment) as server:
        hosts = ("127.0.0.1", "localhost", "lab.test")
        assert [may_connect(server, port, host) for host in hosts] == allowed


@pytest.mark.skipif(os.name == "nt", reason="Ctrl+C cannot be sent to one process on Windows")
def test_the_console_says_where_the_dashboard_is_and_how_to_stop_it():
    port = free_port()
    with started([*FIBERLD, "--port", str(port)]) as server:
        lines = [server.stdout.readline() for _ in range(3)]
        assert may_connect(server, port, "localhost")
        server.send_signal(signal.SIGINT)
        assert server.communicate(timeout=60)[0].strip() == "fiberLD has stopped."
    assert lines[0].startswith("Starting fiberLD")
    assert lines[1] == f"The dashboard is at http://127.0.0.1:{port}\n"
    assert "Ctrl+C" in lines[2]


def test_a_port_in_use_is_named_or_passed_over(fiberld, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as other:
        busy, free = other.getsockname()[1], free_port()
        code, _, err = fiberld(f"--no-browser --port {busy}")
        assert (code, f"Port {busy} is in use" in err) == (2, True)
        monkeypatch.setattr(dashboard, "_USUAL_PORTS", [busy, free])
        assert dashboard._free_port("127.0.0.1", None) == free


def test_a_second_start_waits_for_the_first_and_gets_its_address(tmp_path):
    def second_start():
        with turn_to_serve(tmp_path) as turn:
            return turn.url

    with turn_to_serve(tmp_path) as stopped:
        stopped.publish("the address of a dashboard that has stopped")
    with ThreadPoolExecutor(1) as thread, turn_to_serve(tmp_path) as first:
        assert first.url is None
        second = thread.submit(second_start)
        time.sleep(0.5)
        assert not second.done()
        first.publish("http://127.0.0.1:8502")
        assert second.result(60) == "http://127.0.0.1:8502"


def test_the_browser_is_opened_by_the_first_start_and_by_the_second(tmp_path, monkeypatch):
    opened, served = [], []
    arguments = argparse.Namespace(port=None, address=None, no_browser=False, no_autosave=False)

    def serve(_, on_ready):
        served.append(os.environ["FIBERLD_STUDIES"])
        on_ready(f"dashboard {len(served)}")
        if len(served) == 1:
            dashboard.run(arguments)
            dashboard.run(argparse.Namespace(**vars(arguments) | {"no_autosave": True}))

    monkeypatch.setenv("FIBERLD_STUDIES", "a folder")
    monkeypatch.setattr(running, "user_cache_path", lambda *_, **__: tmp_path)
    monkeypatch.setattr(dashboard.webbrowser, "open", opened.append)
    monkeypatch.setattr(dashboard, "_serve", serve)
    dashboard.run(arguments)
    assert opened == ["dashboard 1", "dashboard 1", "dashboard 2"]
    assert served == ["a folder", "off"]
