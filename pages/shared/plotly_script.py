"""Serving plotly.js from the plotly package, so that charts need no network."""

from pathlib import Path, PurePosixPath

import plotly
from starlette.responses import FileResponse
from starlette.routing import Route

# With the version in its name, a browser may keep it for good.
NAME = f"plotly-{plotly.__version__}.js"
_FILE = Path(plotly.__file__).with_name("package_data") / "plotly.min.js"
_HEADERS = {
    "Cache-Control": "public, max-age=31536000, immutable",
    # Or it would be compressed anew for each visitor, which takes longer than sending it.
    "Content-Encoding": "identity",
}


def route(base_path: str) -> Route:
    """`base_path` is the folder of the dashboard's address, and is mostly empty."""
    return Route(
        str(PurePosixPath("/", base_path, NAME)),
        lambda request: FileResponse(_FILE, headers=_HEADERS, media_type="text/javascript"),
    )
