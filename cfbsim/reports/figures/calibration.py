"""A calibration's residuals and intervals."""

from collections.abc import Iterator

from cfbsim.base.notes import Name, Note
from cfbsim.base.units import TEMPERATURE_DIFFERENCE
from cfbsim.reports.figures import plot
from cfbsim.reports.figures.plot import Chart, axis, shown, text
from cfbsim.reports.style import Style
from cfbsim.studies.calibration.outcome import Calibration

_STAGES = {
    "before_K": (Note("Before"), plot.GREY, "x-thin-open"),
    "after_K": (Note("Fitted"), plot.BLUE, "circle"),
    "left_out_K": (Note("Left out"), plot.ORANGE, "diamond-open"),
}


def charts(calibration: Calibration, style: Style) -> Iterator[Chart]:
    yield from _residuals(calibration, style)
    relative = {
        key: found
        for key, found in calibration.parameters.items()
        if found.prior > 0 and found.low > 0
    }
    if relative:
        values = [found.value / found.prior for found in relative.values()]
        trace = {
            "y": [plot.tick(style, Name(key)) for key in relative],
            "x": values,
            "mode": "markers",
            "marker": {"size": 9, "color": plot.BLUE},
            "error_x": {
                "symmetric": False,
                "array": [(found.high - found.value) / found.prior for found in relative.values()],
                "arrayminus": [
                    (found.value - found.low) / found.prior for found in relative.values()
                ],
            },
        }
        prior = {
            "type": "line",
            "yref": "paper",
            "y0": 0,
            "y1": 1,
            "x0": 1,
            "x1": 1,
            "line": {"color": plot.GREY},
        }
        x = axis(style, Note("Fitted over prior, with its 95 % interval"))
        y = axis(style, None, autorange="reversed", type="category", ticksuffix="  ")
        yield Chart(
            Note("Fitted parameters"),
            [trace],
            plot.layout(x, y, 90 + 32 * len(relative), shapes=[prior]),
        )


def _residuals(calibration: Calibration, style: Style) -> Iterator[Chart]:
    readings = [
        (point, sensor, found)
        for point, sensors in calibration.points.items()
        for sensor, found in sensors.items()
        if "after_K" in found
    ]
    traces = [
        {
            "y": [plot.tick(style, Name(sensor)) for _, sensor, _ in readings],
            "x": shown(style, key, (found[key] for *_, found in readings)),
            "hovertext": [text(style, point) for point, *_ in readings],
            "name": text(style, name),
            "mode": "markers",
            "offsetgroup": key,
            "orientation": "h",
            "marker": {
                "color": colour,
                "symbol": symbol,
                "size": 8,
                "line": {"width": 1.5, "color": colour},
            },
        }
        for key, (name, colour, symbol) in _STAGES.items()
        if any(found[key] is not None for *_, found in readings)
    ]
    if traces:
        x = axis(style, Note("Calculated less measured"), TEMPERATURE_DIFFERENCE, zeroline=True)
        y = axis(style, None, autorange="reversed", type="category", ticksuffix="  ")
        height = 110 + 34 * len({sensor for _, sensor, _ in readings})
        layout = plot.layout(x, y, height, scattermode="group", scattergap=0.4)
        yield Chart(Note("Residuals"), traces, layout)
