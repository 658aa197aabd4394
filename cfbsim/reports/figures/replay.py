"""The model against the plant, in time."""

from collections.abc import Iterator, Mapping

import polars as pl

from cfbsim.base.fields import unit_of
from cfbsim.base.notes import Note
from cfbsim.base.units import DURATION
from cfbsim.reports import labels
from cfbsim.reports.figures import plot
from cfbsim.reports.figures.plot import Chart, axis, shown, text
from cfbsim.reports.style import Style

_MOST_POINTS = 600
_LOOKS: dict[str, tuple[Note, plot.Spec]] = {
    "measured": (
        Note("Measured"),
        {"mode": "markers", "marker": {"size": 3, "color": plot.ORANGE}},
    ),
    "model": (Note("Calculated"), {"mode": "lines", "line": {"color": plot.BLUE, "width": 1.5}}),
    "before": (Note("Before"), {"mode": "lines", "line": {"color": plot.GREY, "width": 1.5}}),
    "after": (Note("Fitted"), {"mode": "lines", "line": {"color": plot.BLUE, "width": 1.5}}),
}


def charts(courses: Mapping[str, pl.LazyFrame], style: Style) -> Iterator[Chart]:
    """By result key: time_s, and some of the columns that have a look. Long ones are averaged."""
    for key, course in courses.items():
        runs = pl.int_range(pl.len()) * _MOST_POINTS // pl.len()
        rows = course.group_by(run=runs).mean().sort("run").collect()
        times = [round(style.number(time, DURATION), 3) for time in rows["time_s"]]
        traces = [
            {"x": times, "y": shown(style, key, rows[name]), "name": text(style, label)} | look
            for name, (label, look) in _LOOKS.items()
            if name in rows.columns
        ]
        y_axis = axis(style, None)
        y_axis["title"]["text"] = text(style, unit_of(key)[0])
        layout = plot.layout(axis(style, Note("Time"), DURATION), y_axis, 260, showlegend=True)
        yield Chart(labels.axis(key), traces, layout, is_wide=False)
