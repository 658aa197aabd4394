"""Warnings about a solved point."""

from collections.abc import Iterable, Iterator

from cfbsim.base.constants import ZERO_CELSIUS
from cfbsim.base.notes import Amount, Note
from cfbsim.base.schema import Table
from cfbsim.base.units import POWER, TEMPERATURE
from cfbsim.case.case import Case
from cfbsim.components.air_heater import AirHeater
from cfbsim.plant.operating import Operating
from cfbsim.plant.state import Plant
from cfbsim.results.limits import checks
from cfbsim.solver.layout import layout_of

_KELVIN_SLIP = 70.0
_NOTABLE_DUTY = 1e-4  # of the boiler's


def review(case: Case, plant: Plant) -> Iterator[Note]:
    for table in (case.fuel, case.operating, case.sorbent):
        yield from table.notes()
    if not case.graph.routes["reheat"]:
        keys = [key for key in Operating.model_fields if key.startswith("reheat")]
        yield from _idle("operating", case.operating, keys)
    if case.graph.is_section and not case.graph.of_kind(AirHeater):
        yield Note("this section has no air heater, so its efficiencies are not the boiler's")
    if case.fuel.ash_analysis and case.fuel.ash_analysis.fouls:
        yield Note("fuel: the ash's sodium marks it as strongly fouling; K does not allow for that")
    yield from (check.note() for check in checks(case, plant.buffer.item) if check.is_crossed)
    for name, (sensor, given, *_) in case.measured.items():
        miss = plant.buffer[layout_of(case).sensor_slot(sensor)] - given
        if sensor.kind is TEMPERATURE and abs(miss - ZERO_CELSIUS) < _KELVIN_SLIP:
            yield Note("{name} is measured some 273 K too low; is it °C typed as K?", name=name)
    for name, component in case.components.items():
        unit = plant.units[case.graph.index[name]]
        yield from _idle(name, component, component.idle_keys())
        yield from component.review(name, plant, unit)
        if unit.duty < -_NOTABLE_DUTY * plant.solving.heat_scale:
            yield Note(
                "{name}: the fluid is hotter than the gas, and gives {duty} back to it",
                name=name,
                duty=Amount(-unit.duty, POWER),
            )


def _idle(name: str, table: Table, keys: Iterable[str]) -> Iterator[Note]:
    declared = type(table).model_fields
    for key in keys:
        if getattr(table, key) != declared[key].default:
            yield Note("{name}: {key} has no effect beside the other keys", name=name, key=key)
