"""The options of `fiberld` without a command."""

import argparse

from fiberld_core.version import __version__

_HIGHEST_PORT = 65535


def _port(text: str) -> int:
    if not text.isdecimal() or not 0 < int(text) <= _HIGHEST_PORT:
        raise argparse.ArgumentTypeError(f"give a number from 1 to {_HIGHEST_PORT}, not {text!r}")
    return int(text)


def add_dashboard_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--version", action="version", version=__version__)
    add("--port", type=_port, help="the dashboard's port (8501, or the next free)")
    add("--no-browser", action="store_true", help="do not open a browser")
    add("--address", help="0.0.0.0 serves a class; there is no login (127.0.0.1)")
    add("--no-autosave", action="store_true", help="keep no visitor's study on this computer")
