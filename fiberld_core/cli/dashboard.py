"""`fiberld` without a command: serving the dashboard."""

import argparse
import socket
import tomllib

from streamlit.web import cli

from fiberld_core.samples.catalogue import DASHBOARD


def run(arguments: argparse.Namespace) -> None:
    # As flags, the safe settings also win over the user's own Streamlit environment.
    config = tomllib.loads((DASHBOARD / ".streamlit" / "config.toml").read_text(encoding="utf-8"))
    flags = {
        f"{section}.{name}": value
        for section in ("server", "browser", "client")
        for name, value in config[section].items()
    }
    flags["server.headless"] = arguments.no_browser
    if arguments.port:
        flags["server.port"] = arguments.port
    if arguments.address:
        everywhere = arguments.address in ("0.0.0.0", "::")
        flags["server.address"] = arguments.address
        # Without a name to print, Streamlit would look up this computer's public address.
        flags["browser.serverAddress"] = socket.gethostname() if everywhere else arguments.address
    options = [f"--{name}={value}" for name, value in flags.items()]
    cli.main(["run", str(DASHBOARD / "app.py"), *options], prog_name="fiberld")
