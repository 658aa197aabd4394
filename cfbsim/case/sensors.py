"""The values of a solved boiler that can be measured, aimed at or controlled."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from cfbsim.base.errors import KeyProblem, suggest
from cfbsim.base.fields import suffix_of, unit_of
from cfbsim.base.notes import Note
from cfbsim.base.schema import Quantity
from cfbsim.base.units import (
    AIR_FLOW,
    DRAUGHT,
    EMISSION,
    MASS_FLOW,
    PERCENT,
    TEMPERATURE,
    TEMPERATURE_DIFFERENCE,
    Kind,
)
from cfbsim.components.base import Component
from cfbsim.files.document import Key
from cfbsim.files.validation import check_keys, read_value

_READINGS = {
    TEMPERATURE: Quantity(TEMPERATURE, "-50 degC", "1600 degC"),
    MASS_FLOW: Quantity(MASS_FLOW, "0 t/h", "50000 t/h"),
    PERCENT: Quantity(PERCENT, "0 %", "100 %"),
    DRAUGHT: Quantity(DRAUGHT, "0 kPa", "30 kPa"),
    EMISSION: Quantity(EMISSION, "0 mg/Nm3", "50000 mg/Nm3"),
}
_OWN_READINGS = {
    "air.flow": Quantity(AIR_FLOW, "0 t/h", "50000 t/h"),
    "exit_gas.o2": Quantity(PERCENT, "0 %", "100 %", gas="dry"),
    "exit_gas.o2_wet": Quantity(PERCENT, "0 %", "100 %", gas="wet"),
}
_UNCERTAINTIES = {
    TEMPERATURE: Quantity(TEMPERATURE_DIFFERENCE, "0.01 K", "200 K"),
    MASS_FLOW: Quantity(MASS_FLOW, "0.0001 t/h", "500 t/h"),
    PERCENT: Quantity(PERCENT, "0.001 %", "50 %", small_percent=True),
    DRAUGHT: Quantity(DRAUGHT, "0.1 Pa", "10 kPa"),
    EMISSION: Quantity(EMISSION, "0.1 mg/Nm3", "5000 mg/Nm3"),
}
_FLUID_WORDS = {"water": "water", "evaporator": "water", "steam": "steam", "reheat": "steam"}


class Sensor(NamedTuple):
    name: str
    kind: Kind
    component: str | None
    field: str  # of the component's record, or else of the point's

    @property
    def readings(self) -> Quantity:
        return _OWN_READINGS.get(self.name) or _READINGS[self.kind]

    @property
    def difference(self) -> Kind:
        return _UNCERTAINTIES[self.kind].kind


class Reading(NamedTuple):
    """A measured value, or a target for sizing."""

    sensor: Sensor
    value: float
    uncertainty: float | None = None  # one standard deviation
    size: str | None = None  # the surface or the key that is to meet this target


def list_sensors(
    components: Mapping[str, Component], path_of: Mapping[str, str]
) -> Iterator[tuple[str, Sensor]]:
    """Each sensor under each of its names."""
    whole = [
        ("fuel.flow", MASS_FLOW, "firing.fuel_flow"),
        ("steam.flow", MASS_FLOW, "water.steam.flow"),
        ("feedwater.flow", MASS_FLOW, "water.feed.flow"),
        ("feedwater.temperature", TEMPERATURE, "water.feed.temperature"),
        ("air.flow", MASS_FLOW, "air.flow"),
        ("exit_gas.o2", PERCENT, "accounts.exit_o2"),
        ("exit_gas.o2_wet", PERCENT, "accounts.exit_o2_wet"),
        ("exit_gas.so2", EMISSION, "accounts.so2"),
        ("exit_gas.nox", EMISSION, "accounts.nox"),
        ("exit_gas.co", EMISSION, "accounts.co"),
        ("fly_ash.carbon", PERCENT, "firing.carbon_in_fly_ash"),
        ("fly_ash.share", PERCENT, "firing.fly_ash_share"),
        ("bottom_ash.carbon", PERCENT, "firing.carbon_in_bottom_ash"),
    ]
    for path, end, spray in (("steam", "steam", "spray"), ("reheat", "hot_reheat", "reheat_spray")):
        if path in path_of.values():
            whole.append((f"{path}.temperature", TEMPERATURE, f"water.{end}.temperature"))
            whole.append((f"{path}.spray", MASS_FLOW, f"water.{spray}"))
    for name, kind, field in whole:
        yield name, Sensor(name, kind, None, field)
    for name, component in components.items():
        fields: dict[str, str] = {}
        if component.place in ("source", "gas"):
            fields |= {"gas_in": "gas_in"} if component.place == "gas" else {}
            fields |= {"gas_out": "gas_out"}
        if name in path_of:
            fields |= {"fluid_in": "fluid_in", "fluid_out": "fluid_out"}
        kinds = dict.fromkeys(fields, TEMPERATURE)
        for key, field in component.outputs(only_sensors=True).items():
            if (kind := unit_of(key)[0]) in _READINGS:
                label = key.removesuffix(suffix_of(kind))
                fields[label], kinds[label] = field, kind
        for label, field in fields.items():
            sensor = Sensor(f"{name}.{label}", kinds[label], name, field)
            yield sensor.name, sensor
            if name in path_of and label in ("fluid_in", "fluid_out"):
                word = _FLUID_WORDS.get(path_of[name], "air")
                yield f"{name}.{label.replace('fluid', word)}", sensor


def usual_uncertainty(sensor: Sensor, reading: float, rated_flow: float) -> float:
    """One σ of a plant's own instrument. Gas is stratified, so its readings are worse."""
    if sensor.kind is TEMPERATURE:
        return 4.0 if sensor.field in ("bed", "gas_in", "gas_out") else 2.0
    if sensor.name in ("steam.flow", "feedwater.flow"):
        return max(0.01 * reading, 1e-4 * rated_flow)
    if sensor.readings.gas:
        return 0.003
    if sensor.kind is DRAUGHT:
        return max(0.1 * reading, 30.0)
    return 0.03 if sensor.kind is PERCENT else max(0.03 * reading, 0.002 * rated_flow)


def find_sensor(sensors: Mapping[str, Sensor], name: str, key: Key) -> Sensor:
    if name not in sensors:
        raise KeyProblem(
            key, Note("is no sensor of this boiler. {advice}", advice=suggest(name, sensors))
        )
    return sensors[name]


def read_uncertainty(sensor: Sensor, written: object, key: Key) -> float | None:
    return None if written is None else read_value(_UNCERTAINTIES[sensor.kind], written, key)


def read_reading(sensor: Sensor, written: object, key: Key, extra: str) -> Reading:
    """Read `"866 degC"`, or a table of `value` and the key `extra`."""
    if not isinstance(written, dict):
        return Reading(sensor, read_value(sensor.readings, written, key))
    check_keys(written, ("value", extra), key)
    if "value" not in written:
        raise KeyProblem((*key, "value"), Note("is missing. Give the reading, with its unit."))
    value = read_value(sensor.readings, written["value"], (*key, "value"))
    uncertainty = read_uncertainty(sensor, written.get("uncertainty"), (*key, "uncertainty"))
    return Reading(sensor, value, uncertainty, str(written["size"]) if "size" in written else None)
