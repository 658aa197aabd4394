"""A report as one HTML page that needs no network."""

import re
from importlib.resources import files
from pathlib import Path

import jinja2

from cfbsim.reports.content import Report
from cfbsim.reports.figures.plot import FONT
from cfbsim.reports.style import Style


def _breakable(text: str) -> list[str]:
    """A key may break after a dot or between two long words, which keeps its table narrow."""
    return re.split(r"(?<=[a-z]\.)(?=[a-z])|(?<=[a-z]{5}_)(?=[a-z]{9})", text)


def write_page(report: Report, style: Style, path: Path) -> None:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    charts = list(report.charts(style))
    page = templates.get_template("page.html").render(
        report=report,
        say=style.cell,
        pieces=lambda cell: _breakable(style.cell(cell)),
        language=style.language,
        font=FONT,
        schematic=report.schematic(style),
        charts=charts,
        figures=[{"data": chart.traces, "layout": chart.layout} for chart in charts],
        inputs=report.inputs(),
        plotly=(files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8"),
    )
    path.write_text(page.lstrip(), encoding="utf-8", errors="replace")
