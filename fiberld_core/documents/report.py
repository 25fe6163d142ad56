"""A report: one HTML file that opens offline and prints well."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.resources import files

import pandas as pd
import plotly.graph_objects as go

from fiberld_core.documents.html_table import html_table
from fiberld_core.version import CREDIT, SOFTWARE


@dataclass(frozen=True)
class Chapter:
    """A heading and what stands under it, in this order. All text is escaped."""

    title: str
    paragraphs: Sequence[str] = ()
    figure: go.Figure | None = None
    table: pd.DataFrame | None = None


@dataclass(frozen=True)
class Part:
    """What one analysis, such as a comparison, adds to the report of a study."""

    answer: str
    chapters: Sequence[Chapter]  # the picture and the table: at most one printed page
    assumptions: Sequence[str] = ()  # the cautions first
    methods: str = ""
    appendix: Sequence[Chapter] = ()


def report_page(
    title: str,
    lead: str | Sequence[str],
    chapters: Sequence[Chapter],
    appendix: Sequence[Chapter] = (),
) -> bytes:
    """The file. `lead` is the answer, or several; the appendix is printed from a new page."""
    # Both are slow to import, and most runs write no report.
    import jinja2
    from plotly.offline import get_plotlyjs

    source = files("fiberld_core.documents").joinpath("report.html").read_text(encoding="utf-8")
    template = jinja2.Environment(autoescape=True).from_string(source)
    page = template.render(
        title=title,
        answers=[lead] if isinstance(lead, str) else lead,
        chapters=chapters,
        appendix=appendix,
        html_table=html_table,
        plotly=get_plotlyjs(),
        footer=f"{SOFTWARE}, {datetime.date.today().isoformat()}. {CREDIT}",
    )
    return page.encode(errors="replace")
