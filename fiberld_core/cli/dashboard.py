"""`fiberld` without a command: serving the dashboard."""

import argparse
import errno
import os
import socket
import threading
import time
import tomllib
import webbrowser
from collections.abc import Callable
from contextlib import suppress

from fiberld_core.cli.running import turn_to_serve
from fiberld_core.errors import SettingsError
from fiberld_core.samples.catalogue import DASHBOARD
from fiberld_core.version import __version__

_USUAL_PORTS = range(8501, 8601)
# The addresses that mean "every network", and how this computer reaches each.
_EVERYWHERE = {"0.0.0.0": "127.0.0.1", "::": "::1"}
_HOW_TO_STOP = "Keep this window open while you work. To stop fiberLD, close it or press Ctrl+C."


def _say(text: str) -> None:
    print(text, flush=True)


def _url(host: str, port: int) -> str:
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def _free_port(address: str, wanted: int | None) -> int:
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    for port in [wanted] if wanted else _USUAL_PORTS:
        try:
            socket.create_server((address, port), family=family).close()
            return port
        except OSError as error:
            # Windows reserves some ports, and refuses those with EACCES.
            if error.errno not in (errno.EADDRINUSE, errno.EACCES, getattr(errno, "WSAEACCES", 0)):
                raise SettingsError(
                    f"{address} is not an address of this computer. Leave out --address, or use "
                    "0.0.0.0 to serve a class."
                ) from None
    busy = f"Port {wanted} is" if wanted else "The usual ports are"
    raise SettingsError(f"{busy} in use or reserved. Choose another with --port.")


def _announce(address: str, port: int, on_ready: Callable[[str], None]) -> None:
    """Waits until the server listens, and then says where it is."""
    host = _EVERYWHERE.get(address, address)
    while True:
        with suppress(OSError):
            socket.create_connection((host, port), timeout=1).close()
            break
        time.sleep(0.05)
    _say(f"The dashboard is at {_url(host, port)}")
    if address in _EVERYWHERE:
        _say(f"Others open {_url(socket.gethostname(), port)} (there is no login).")
    _say(_HOW_TO_STOP)
    on_ready(_url(host, port))


def _serve(arguments: argparse.Namespace, on_ready: Callable[[str], None]) -> None:
    _say(f"Starting fiberLD {__version__} ...")
    import click
    from streamlit.web import cli

    # As flags, the safe settings also win over the user's own Streamlit environment.
    config = tomllib.loads((DASHBOARD / ".streamlit" / "config.toml").read_text(encoding="utf-8"))
    flags = {
        f"{section}.{name}": value
        for section in ("server", "browser", "client")
        for name, value in config[section].items()
    }
    address = arguments.address or flags["server.address"]
    port = _free_port(address, arguments.port)
    flags |= {
        "server.address": address,
        "server.port": port,
        # The greeting and the opening of the browser are ours.
        "server.headless": True,
        "logger.hideWelcomeMessage": True,
        "logger.level": os.environ.get("STREAMLIT_LOGGER_LEVEL", "warning"),
    }
    if arguments.address:
        # Without a name of its own, Streamlit would look up this computer's public address.
        flags["browser.serverAddress"] = socket.gethostname() if address in _EVERYWHERE else address
    threading.Thread(target=_announce, args=(address, port, on_ready), daemon=True).start()
    options = [f"--{name}={value}" for name, value in flags.items()]
    # Click turns Ctrl+C into its own "Aborted!".
    with suppress(click.Abort):
        command = ["run", str(DASHBOARD / "app.py"), *options]
        cli.main(command, prog_name="fiberld", standalone_mode=False)
    _say("fiberLD has stopped.")


def run(arguments: argparse.Namespace) -> None:
    def show(url: str) -> None:
        if not arguments.no_browser:
            webbrowser.open(url)

    if arguments.no_autosave:
        os.environ["FIBERLD_STUDIES"] = "off"
    # Whoever asks for a particular server must not be sent to an ordinary one.
    if arguments.port or arguments.address or os.environ.get("FIBERLD_STUDIES") == "off":
        _serve(arguments, show)
        return
    with turn_to_serve() as turn:

        def publish_and_show(url: str) -> None:
            turn.publish(url)
            show(url)

        if turn.url:
            _say(f"fiberLD is already running. The dashboard is at {turn.url}")
            show(turn.url)
        else:
            _serve(arguments, publish_and_show)
