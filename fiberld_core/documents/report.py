"""One HTML file that opens offline and prints well."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.resources import files

import jinja2
import pandas as pd
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from fiberld_core.documents.html_table import html_table
from fiberld_core.results import wording


@dataclass(frozen=True)
class Chapter:
    title: str
    paragraphs: Sequence[str] = ()
    figure: go.Figure | None = None
    table: pd.DataFrame | None = None


def report_page(title: str, lead: str, sections: list[Chapter]) -> bytes:
    source = files("fiberld_core.documents").joinpath("report.html").read_text(encoding="utf-8")
    template = jinja2.Environment(autoescape=True).from_string(source)
    page = template.render(
        title=title,
        lead=lead,
        sections=sections,
        html_table=html_table,
        plotly=get_plotlyjs(),
        footer=f"{wording.SOFTWARE}, {datetime.date.today().isoformat()}. {wording.CREDIT}",
    )
    return page.encode(errors="replace")
