"""What all charts share: one look, and text that stays text."""

import html
import textwrap
from collections.abc import Iterable
from typing import Any, NamedTuple

from cfbsim.base.fields import unit_of
from cfbsim.base.units import Kind
from cfbsim.reports.content import Cell
from cfbsim.reports.style import Style

Spec = dict[str, Any]

RED, BLUE, ORANGE, GREEN, GREY, INK = (
    "#c0392b",
    "#1f6fb2",
    "#e08a1e",
    "#2e8b57",
    "#9aa0a6",
    "#202428",
)
SERIES = (
    BLUE,
    ORANGE,
    GREEN,
    RED,
    "#7d54a8",
    "#8c564b",
    "#d6619c",
    "#17a2b8",
    "#6b6b1f",
    "#555555",
)
PATH_COLOURS = {
    "gas": RED,
    "solids": ORANGE,
    "water": GREEN,
    "evaporator": BLUE,
    "steam": "#7d54a8",
    "reheat": "#d6619c",
}
_TICK_WIDTH = 22
AIR_COLOUR = "#17a2b8"
FONT = '"Segoe UI", Arial, "Microsoft YaHei", "PingFang SC", "Noto Sans CJK SC", sans-serif'


class Chart(NamedTuple):
    title: str
    traces: list[Spec]
    layout: Spec
    is_wide: bool = True
    remark: str = ""


def text(style: Style, cell: Cell) -> str:
    """Plotly reads a subset of HTML in its labels."""
    return html.escape(style.cell(cell), quote=False)


def tick(style: Style, cell: Cell) -> str:
    """A category's label in short lines, which leave the plot some room on a phone."""
    spaced = style.cell(cell).replace(".", ".\t")  # a dotted key may break after a dot
    lines = textwrap.wrap(
        spaced, _TICK_WIDTH, expand_tabs=False, replace_whitespace=False, break_long_words=False
    )
    return "<br>".join(html.escape(line.replace("\t", ""), quote=False) for line in lines)


def shown(style: Style, key: str, values: Iterable[float | None]) -> list[float | None]:
    """Values in the unit that `key` ends in, brought to the report's units."""
    kind, unit = unit_of(key)
    return [None if v is None else round(style.number(unit.to_si(v), kind), 4) for v in values]


def axis(style: Style, title: str | None, kind: Kind | None = None, **more: Any) -> Spec:
    heading = html.escape(style.titled(title, kind), quote=False) if title else None
    return {
        "title": {"text": heading, "standoff": 8},
        "automargin": True,
        "gridcolor": "#e8eaed",
        "zeroline": False,
    } | more


def layout(x: Spec | None = None, y: Spec | None = None, height: int = 360, **more: Any) -> Spec:
    return {
        "height": height,
        "font": {"family": FONT, "size": 12, "color": INK},
        "margin": {"l": 20, "r": 20, "t": 20, "b": 20},
        "colorway": SERIES,
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"},
        "xaxis": x or {},
        "yaxis": y or {},
    } | more


def level(value: float) -> Spec:
    """A dashed horizontal line, for a limit."""
    line = {"color": RED, "dash": "dash", "width": 1}
    return {
        "type": "line",
        "xref": "paper",
        "x0": 0,
        "x1": 1,
        "y0": value,
        "y1": value,
        "line": line,
    }
