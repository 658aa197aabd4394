"""The particle furnace up its height, and the sizes of its ashes."""

from itertools import accumulate

from cfbsim.base.fields import unit_of
from cfbsim.base.notes import Note
from cfbsim.base.units import GRAIN_SIZE, LENGTH, PERCENT
from cfbsim.reports import labels
from cfbsim.reports.figures import plot
from cfbsim.reports.figures.plot import Chart, Spec, axis, shown, text
from cfbsim.reports.style import Style
from cfbsim.results.result import Result
from cfbsim.solids.grading import CLASSES, EDGES

_GAP = 0.04  # between panels, of the chart's width
_DECADES = {"type": "log", "dtick": 1}


def charts(result: Result, style: Style) -> list[Chart]:
    return [_profile(result, style), _sizes(result, style)] if result.case.has_particles else []


def _profile(result: Result, style: Style) -> Chart:
    """Three panels that share the height."""
    zones, count = result.furnace_zones, len(labels.PROFILE)
    tops = [zone.top_m for zone in zones]
    middles = [(bottom + top) / 2 for bottom, top in zip([0, *tops], tops, strict=False)]
    traces: list[Spec] = []
    layout = plot.layout(y=axis(style, Note("Height"), LENGTH, rangemode="tozero"), height=400)
    for number, (key, label) in enumerate(labels.PROFILE.items()):
        is_mean, suffix = key == "density_kg_m3", str(number + 1) * (number > 0)
        domain = number * (1 + _GAP) / count, (number + 1) * (1 + _GAP) / count - _GAP
        scale = _DECADES if is_mean else {}
        layout[f"xaxis{suffix}"] = axis(style, label, unit_of(key)[0], domain=domain, **scale)
        traces.append(
            {
                "x": shown(style, key, (zone[key] for zone in zones)),
                "y": shown(style, "_m", middles if is_mean else tops),
                "xaxis": f"x{suffix}",
                "name": text(style, label),
                "mode": "lines+markers",
                "line": {"color": (plot.RED, plot.ORANGE, plot.BLUE)[number]},
                "showlegend": False,
            }
        )
    return Chart(Note("Up the furnace"), traces, layout)


def _sizes(result: Result, style: Style) -> Chart:
    ash = result.solution.plant.bed.ash
    sizes = [style.number(edge, GRAIN_SIZE) for edge in EDGES][1:]
    traces: list[Spec] = []
    flows = ash.escaping, ash.arriving, ash.drained
    for label, flow in zip(labels.ASHES.values(), flows, strict=True):
        finer = list(accumulate(ash.share[i] * flow[i] for i in range(CLASSES)))
        shares = shown(style, "_pct", (100 * mass / finer[-1] for mass in finer))
        traces.append({"x": sizes, "y": shares, "name": text(style, label), "mode": "lines"})
    x, y = axis(style, Note("Size"), GRAIN_SIZE, **_DECADES), axis(style, Note("Finer"), PERCENT)
    return Chart(Note("Sizes of the ashes"), traces, plot.layout(x, y, 320))
