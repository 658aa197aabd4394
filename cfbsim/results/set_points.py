"""Whether the controls hold their targets."""

from collections.abc import Iterator
from functools import reduce
from typing import Any

import numpy as np

from cfbsim.base.notes import Name, Note
from cfbsim.base.units import EMISSION, TEMPERATURE, TEMPERATURE_DIFFERENCE, Amount
from cfbsim.case.case import Case
from cfbsim.case.controls import OUTLETS, Regulator, only_sprays
from cfbsim.components.checks import Check
from cfbsim.solver.layout import layout_of

_HELD_WITHIN = {TEMPERATURE: 0.01, EMISSION: 1e-8}


def control_checks(case: Case) -> Iterator[Check]:
    controls = dict(enumerate(case.controls.values()))
    for name, path in OUTLETS.items():
        is_free = all(control.sensor.name != name for control in controls.values())
        if is_free and case.graph.routes[path] and getattr(case.operating, f"{path}_temperature"):
            yield _uncontrolled(case, name, path)
    for sensor in dict.fromkeys(control.sensor for control in controls.values()):
        on_it = {n: control for n, control in controls.items() if control.sensor == sensor}
        # A backup's set point is not what [operating] asked for.
        main = {n: control for n, control in on_it.items() if not (control.value or control.offset)}
        yield _controlled(case, main or on_it)


def _controlled(case: Case, by_number: dict[int, Regulator]) -> Check:
    """A target floats if none of the controls on it holds it, nor does it lie between two."""
    layout, controls, count = layout_of(case), list(by_number.values()), len(by_number)
    sensor = controls[0].sensor

    def nearest(reading: Any, values: tuple[Any, ...]) -> Any:
        set_points = [values[n] + control.offset for n, control in enumerate(controls)]
        lowest, highest = reduce(np.minimum, set_points), reduce(np.maximum, set_points)
        return np.minimum(np.maximum(reading, lowest), highest)

    def excess(reading: Any, *values: Any) -> Any:
        # While the target is held, what is left of the handles' travel says how safely.
        travels = (
            np.minimum(demand, 1 - demand)
            * abs(control.authority)
            * (reading if control.moves_lime else 1)
            for control, demand in zip(controls, values[count:], strict=True)
        )
        miss = reading - nearest(reading, values)
        miss = miss if controls[0].moves_lime else abs(miss)  # less SO2 than allowed is no fault
        return miss - _HELD_WITHIN[sensor.kind] - reduce(np.maximum, travels)

    def note(reading: float, *values: float) -> Note:
        # Name the control whose handles have opened furthest in trying.
        demand, control = max(zip(values[count:], controls, strict=True), key=lambda pair: pair[0])
        return Note(
            "{target} floats at {reading}, off its set point of {set_point}: {handles} at the "
            "{limit}",
            target=Name(control.sensor.name),
            reading=Amount(reading, sensor.kind),
            set_point=Amount(nearest(reading, values), sensor.kind),
            handles=Name(", ".join(control.handles)),
            limit=Note("upper limit") if demand > 0.5 else Note("lower limit"),
        )

    handles = [handle for control in controls for handle in control.handles]
    return Check(
        "spray_exhausted" if only_sprays(case.graph, handles) else "control_at_limit",
        sensor.name,
        sensor.difference,
        reads=(
            layout.sensor_slot(sensor),
            *map(layout.set_point_slot, by_number, controls),
            *map(layout.demand_slot, by_number),
        ),
        excess=excess,
        note=note,
    )


def _uncontrolled(case: Case, name: str, path: str) -> Check:
    return Check(
        "control_at_limit",
        name,
        TEMPERATURE_DIFFERENCE,
        reads=(
            layout_of(case).sensor_slot(case.graph.sensors[name]),
            f"plant.inputs.operating.{path}_temperature",
        ),
        excess=lambda reading, set_point: abs(reading - set_point) - _HELD_WITHIN[TEMPERATURE],
        note=lambda reading, set_point: Note(
            "{target} is {reading}, not {set_point}: no control holds it",
            target=Name(name),
            reading=Amount(reading, TEMPERATURE),
            set_point=Amount(set_point, TEMPERATURE),
        ),
    )
