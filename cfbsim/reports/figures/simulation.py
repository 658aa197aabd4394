"""A run's plots, one above the other on one time axis."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import polars as pl

from cfbsim.base.compiled import Indices, Vector
from cfbsim.base.fields import unit_of
from cfbsim.base.notes import Note
from cfbsim.base.units import DURATION, HOURS, PERCENT, Kind
from cfbsim.reports.figures import plot
from cfbsim.reports.figures.plot import Chart, Spec, axis, text
from cfbsim.reports.style import Style
from cfbsim.studies.transient.limits import Bound
from cfbsim.studies.transient.simulation import Simulation

_MOST_BINS, _MOST_MARKS = 600, 40
_PANEL, _HEADING, _LEGEND = 110, 32, 22  # px
_COLOURS = (plot.BLUE, plot.ORANGE, plot.GREEN, "#7d54a8")  # red is for limits


class _Panel(NamedTuple):
    title: Note
    lines: dict[str, Note | None]  # by column
    least_span: float  # in SI, so that rounding errors do not fill it
    is_relative: bool = False

    @property
    def kind(self) -> Kind:
        return PERCENT if self.is_relative else unit_of(next(iter(self.lines)))[0]


def _panels(run: Simulation) -> Iterator[_Panel]:
    flows = {
        "steam.flow_kg_s": Note("Steam"),
        "fuel_kg_s": Note("Fuel"),
        "air.flow_kg_s": Note("Air"),
        "feedwater.flow_kg_s": Note("Feedwater"),
    }
    yield _Panel(Note("Flows, of those at the start"), {**flows}, 0.05, True)
    pressures = {"steam.pressure_MPa": Note("Steam"), "drum.pressure_MPa": Note("Drum")}
    yield _Panel(Note("Pressure"), {**pressures, "separator.pressure_MPa": Note("Separator")}, 1e5)
    yield _Panel(Note("Drum level"), {"drum.level_mm": None}, 0.01)
    yield _Panel(Note("Steam temperature"), {"steam.temperature_C": None}, 2.0)
    yield _Panel(Note("Reheat temperature"), {"reheat.temperature_C": None}, 2.0)
    valves = {"steam.spray_kg_s": Note("Spray"), "steam.vent_kg_s": Note("Safety valve")}
    yield _Panel(Note("Spray and safety valve"), {**valves}, 0.3)
    yield _Panel(Note("Bed temperature"), {f"{run.case.paths.gas[0]}.bed_C": None}, 2.0)
    yield _Panel(Note("O2, dry"), {"combustion.o2_dry_pct": None}, 0.005)
    yield _Panel(Note("Char in the furnace"), {"solids.char_t": None}, 10.0)
    yield _Panel(Note("The drum's heating rate"), {"drum.heating_K_min": None}, 0.005)


def extremes(values: Vector, size: int) -> Indices:
    """The places of the lowest and the highest in each `size` values, and of the two ends."""
    padded = np.pad(values, (0, -len(values) % size), "edge").reshape(-1, size)
    ends = [np.where(np.isnan(padded), np.inf, sign * padded).argmin(axis=1) for sign in (1, -1)]
    places = np.concatenate([size * np.arange(len(padded)) + end for end in ends])
    return np.unique(np.append(places, [0, len(values) - 1]).clip(max=len(values) - 1))


def _thinned(run: Simulation, columns: list[str]) -> dict[str | Bound, Vector]:
    """Times and values in SI, of these columns and of their limits."""
    bounds = [each.bound for each in run.watch.excursions if each.bound.flag != "safety_valve"]
    size = len(run) // _MOST_BINS + 1
    lines: list[str | Bound] = [*columns, *bounds]
    found: dict[str | Bound, list[Vector]] = {line: [] for line in lines}
    for piece in run.pieces(*dict.fromkeys([*run.watch.columns, *columns])):
        for line, parts in found.items():
            values = run.watch.line(line, piece) if isinstance(line, Bound) else _si(piece, line)
            parts.append(np.array([piece["time_s"], values])[:, extremes(values, size)])
    return {line: np.hstack(parts) for line, parts in found.items()}


def _si(rows: pl.DataFrame, column: str) -> Vector:
    return unit_of(column)[1].to_si(rows[column].to_numpy())


def _shown(style: Style, values: Vector, kind: Kind) -> list[float | None]:
    numbers = np.round(kind.unit(kind.us if style.is_us else kind.metric).from_si(values), 4)
    return [None if np.isnan(number) else number for number in numbers.tolist()]


def _traces(
    panel: _Panel, series: dict[str | Bound, Vector], clock: Kind, style: Style
) -> Iterator[Spec]:
    def trace(times: Vector, values: Vector, **line: object) -> Spec:
        x, y = _shown(style, times, clock), _shown(style, values, panel.kind)
        return {"x": x, "y": y, "mode": "lines", "line": line}

    for (key, label), colour in zip(panel.lines.items(), _COLOURS, strict=False):
        times, values = series[key]
        values = values / values[0] if panel.is_relative else values
        named = {"name": text(style, label), "showlegend": bool(label)}
        yield trace(times, values, color=colour, width=1.5) | named
    for bound, (times, values) in series.items():
        if isinstance(bound, Bound) and bound.column in panel.lines:
            silent = {"hoverinfo": "skip", "showlegend": False}
            yield trace(times, values, color=plot.RED, width=1, dash="dash") | silent


def charts(run: Simulation, style: Style) -> Iterator[Chart]:
    known = run.scan().collect_schema()
    panels = [
        panel._replace(lines=lines)
        for panel in _panels(run)
        if (lines := {key: label for key, label in panel.lines.items() if key in known})
    ]
    series = _thinned(run, [key for panel in panels for key in panel.lines])
    clock = HOURS if run.time_s >= 6 * 3600 else DURATION
    headings = [_HEADING + _LEGEND * any(panel.lines.values()) for panel in panels]
    height = sum(headings) + len(panels) * _PANEL
    time_axis = axis(style, Note("Time"), clock, anchor=f"y{len(panels)}", showspikes=True)
    time_axis |= {"spikemode": "across", "spikethickness": 1, "spikedash": "solid"}
    layout = plot.layout(time_axis, None, height + 45, showlegend=True, annotations=[])
    layout |= {"hovermode": "x", "margin": {"l": 50, "r": 10, "t": 0, "b": 45}}
    traces: list[Spec] = []
    for number, panel in enumerate(panels):
        name = str(number + 1) if number else ""
        places = {"yaxis": f"y{name}", "legend": f"legend{name}"}
        traces += (trace | places for trace in _traces(panel, series, clock, style))
        first = 1.0 if panel.is_relative else series[next(iter(panel.lines))][1, 0]
        span = _shown(style, first + panel.least_span * np.array([-0.5, 0.5]), panel.kind)
        top = 1 - (number * _PANEL + sum(headings[: number + 1])) / height
        domain = [max(top - _PANEL / height, 0.0), top]
        layout[f"yaxis{name}"] = axis(
            style, None, domain=domain, autorangeoptions={"include": span}, fixedrange=True
        )
        above = {"x": 0, "y": top, "xanchor": "left", "yanchor": "bottom"}
        layout[f"legend{name}"] = above | {"orientation": "h", "bgcolor": "rgba(0,0,0,0)"}
        title = axis(style, panel.title, panel.kind)["title"]["text"]
        layout["annotations"].append(
            above
            | {"text": f"<b>{title}</b>", "xref": "paper", "yref": "paper", "showarrow": False}
            | {"yshift": headings[number] - _HEADING}
        )
    moments = sorted({change.at for change in run.scenario.changes.values()})
    layout["shapes"] = [
        {"type": "line", "x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1 - headings[0] / height}
        | {"line": {"color": plot.GREY, "width": 1, "dash": "dot"}, "layer": "below"}
        for x in _shown(style, np.array([at for at in moments if at < run.time_s]), clock)
    ][:_MOST_MARKS]
    remark = Note(
        "Dashed: limits. Dotted: the scenario's changes. Drag across a plot to zoom all of them, "
        "and double-click to go back."
    )
    yield Chart(Note("The run"), traces, layout, remark=remark)
