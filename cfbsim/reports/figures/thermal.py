"""The gas profile and the Q-T diagram of a solved boiler."""

from cfbsim.base.fields import Fields
from cfbsim.base.notes import Name, Note
from cfbsim.base.units import POWER, TEMPERATURE
from cfbsim.reports import labels
from cfbsim.reports.figures import plot
from cfbsim.reports.figures.plot import Chart, Spec, axis, shown, text
from cfbsim.reports.style import Style
from cfbsim.results.result import Result


def gas_profile(result: Result, style: Style) -> Chart:
    sensors = {
        f"{name}.{key.removesuffix('_C')}": (
            Note("Bed") if key == "bed_C" else Name(name),
            fields[key],
        )
        for name, fields in result.components.items()
        for key in ("bed_C", "gas_out_C")
        if key in fields and result.case.components[name].place in ("source", "gas")
    }
    places = [text(style, label) for label, _ in sensors.values()]

    def along(by_sensor: Fields, key: str) -> list[float | None]:
        return shown(style, "_C", (by_sensor.get(sensor, {}).get(key) for sensor in sensors))

    calculated = shown(style, "_C", (value for _, value in sensors.values()))
    marks = {"x": places, "y": calculated, "mode": "markers", "marker": {"color": plot.RED}}
    traces: list[Spec] = [marks | {"name": text(style, Note("Calculated"))}]
    # Lines follow the gas, which matters where it runs in parallel lanes.
    graph, point = (
        result.case.graph,
        dict(zip(sensors, zip(places, calculated, strict=True), strict=True)),
    )
    joins = [(f"{before}.gas_out", f"{name}.gas_out") for name, before in graph.upstream.items()]
    for name, component in graph.components.items():
        joins += [(f"{lane[-1]}.gas_out", f"{name}.gas_out") for lane in component.branches()[1:]]
        joins += [(f"{name}.bed", f"{name}.gas_out")] if f"{name}.bed" in sensors else []
    ends = [end for start, stop in joins for end in (point[start], point[stop], (None, None))]
    line = {"mode": "lines", "line": {"color": plot.RED}, "showlegend": False, "hoverinfo": "skip"}
    traces.append(line | {"x": [x for x, _ in ends], "y": [y for _, y in ends]})
    if result.intervals:
        highs = zip(along(result.intervals, "high_C"), calculated, strict=True)
        widths = [high - value if high and value else 0 for high, value in highs]
        traces[0]["error_y"] = {"array": widths, "thickness": 1}
    for name, given in ((Note("Measured"), result.measured), (Note("Target"), result.targets)):
        if any(value is not None for value in along(given, "given_C")):
            marker = {
                "symbol": "diamond-open",
                "size": 11,
                "color": plot.INK,
                "line": {"width": 1.5},
            }
            traces.append(
                {
                    "x": places,
                    "y": along(given, "given_C"),
                    "name": text(style, name),
                    "mode": "markers",
                    "marker": marker,
                }
            )
    y = axis(style, Note("Gas leaving"), TEMPERATURE)
    return Chart(
        Note("Gas profile"),
        traces,
        plot.layout(axis(style, None, type="category"), y, showlegend=True),
    )


def heat_temperature(result: Result, style: Style) -> Chart:
    """Each zone's gas spans the zone's duty, and its surfaces lie side by side beneath."""
    lines: dict[str, list[tuple[float | None, float | None, str]]] = {"gas": []}
    done, graph = 0.0, result.case.graph
    for host, component in graph.components.items():
        if component.place == "guest" or not (component.has_surface or graph.guests.get(host)):
            continue
        zone, start = result.components[host], done
        for name in (host, *graph.guests.get(host, ())):
            fields = result.components[name]
            ends = [fields.fluid_out_C, fields.fluid_in_C]
            ends = ends[::-1] if vars(graph.components[name]).get("flow") == "parallel" else ends
            points = zip((done, done + fields.duty_kW), ends, strict=True)
            lines.setdefault(fields.path, []).extend(
                [*((q, t, name) for q, t in points), (None, None, "")]
            )
            done += fields.duty_kW
        hot = [zone.get(f"gas_{end}_C") or zone[f"solids_{end}_C"] for end in ("in", "out")]
        medium = "solids" if component.place == "solids" else "gas"
        lines.setdefault(medium, [])[:0] = [
            (start, hot[0], host),
            (done, hot[1], host),
            (None, None, ""),
        ]

    traces = [
        {
            "x": shown(style, "_kW", (point[0] for point in points)),
            "y": shown(style, "_C", (point[1] for point in points)),
            "hovertext": [text(style, Name(point[2])) for point in points],
            "name": text(style, labels.PATHS[path]),
            "mode": "lines+markers",
            "marker": {"size": 4},
            "line": {"color": plot.PATH_COLOURS.get(path, plot.AIR_COLOUR)},
        }
        for path, points in lines.items()
    ]
    x, y = (
        axis(style, Note("Heat taken up along the gas path"), POWER),
        axis(style, Note("Temperature"), TEMPERATURE),
    )
    return Chart(Note("Q-T diagram"), traces, plot.layout(x, y, 400))
