"""The values of a solved boiler that can be measured, aimed at or controlled."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from cfbsim.base.constants import M_CO, M_NO2, M_SO2
from cfbsim.base.errors import KeyProblem, suggest
from cfbsim.base.fields import suffix_of, unit_of
from cfbsim.base.notes import Note
from cfbsim.base.schema import Quantity
from cfbsim.base.units import (
    AIR_FLOW,
    DRAUGHT,
    EMISSION,
    LUMP_SIZE,
    MASS_FLOW,
    PERCENT,
    PRESSURE,
    PRESSURE_DIFFERENCE,
    TEMPERATURE,
    TEMPERATURE_DIFFERENCE,
    AtOxygen,
    Kind,
)
from cfbsim.combustion.trends import dilution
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
_OF_STEAM = Quantity(PRESSURE, "0.1 MPa(a)", "40 MPa(a)")
_OWN_READINGS = {
    **{f"{place}.pressure": _OF_STEAM for place in ("steam", "drum", "separator")},
    "drum.level": Quantity(LUMP_SIZE, "-2000 mm", "2000 mm"),
    "combustion.o2": Quantity(PERCENT, "0 %", "100 %", gas="dry"),
    "air.flow": Quantity(AIR_FLOW, "0 t/h", "50000 t/h"),
    "exit_gas.o2": Quantity(PERCENT, "0 %", "100 %", gas="dry"),
    "exit_gas.o2_wet": Quantity(PERCENT, "0 %", "100 %", gas="wet"),
    "exit_gas.so2": replace(_READINGS[EMISSION], molar_mass=M_SO2),
    "exit_gas.nox": replace(_READINGS[EMISSION], molar_mass=M_NO2),
    "exit_gas.co": replace(_READINGS[EMISSION], molar_mass=M_CO),
}
# One σ, as a share of the reading and at least. Sampling errs more than the analysis does.
_OF_BURNING = {
    "fly_ash.carbon": (0.15, 0.002),
    "bottom_ash.carbon": (0.25, 0.002),
    "fly_ash.share": (0.0, 0.05),
    "exit_gas.so2": (0.2, 10e-6),
    "exit_gas.nox": (0.1, 10e-6),
    "exit_gas.co": (0.25, 10e-6),
}
_UNCERTAINTIES = {
    TEMPERATURE: Quantity(TEMPERATURE_DIFFERENCE, "0.01 K", "200 K"),
    MASS_FLOW: Quantity(MASS_FLOW, "0.0001 t/h", "500 t/h"),
    PERCENT: Quantity(PERCENT, "0.001 %", "50 %", small_percent=True),
    DRAUGHT: Quantity(DRAUGHT, "0.1 Pa", "10 kPa"),
    EMISSION: Quantity(EMISSION, "0.1 mg/Nm3", "5000 mg/Nm3"),
    PRESSURE: Quantity(PRESSURE_DIFFERENCE, "0.1 kPa", "2 MPa"),
    LUMP_SIZE: Quantity(LUMP_SIZE, "0.1 mm", "500 mm"),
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

    @property
    def is_of_burning(self) -> bool:
        """An ash or an emission: it follows the fuel, and no heat balance can check it."""
        return self.name in _OF_BURNING

    @property
    def is_sampled(self) -> bool:
        """By a laboratory, now and then."""
        return self.is_of_burning and self.kind is PERCENT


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
    if sensor.is_of_burning:
        share, least = _OF_BURNING[sensor.name]
        return max(least, share * reading)
    if sensor.name in ("steam.flow", "feedwater.flow"):
        return max(0.01 * reading, 1e-4 * rated_flow)
    if sensor.readings.gas:
        return 0.003
    if sensor.kind in (PRESSURE, LUMP_SIZE):  # only a run in time has these
        return 0.003 * reading if sensor.kind is PRESSURE else 0.01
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
    declared = replace(_UNCERTAINTIES[sensor.kind], molar_mass=sensor.readings.molar_mass)
    return None if written is None else read_value(declared, written, key)


def to_reference_o2(written: str, o2: float | None, reference_o2: float, key: Key) -> float:
    """The factor on an emission that names its `o2`. One in mg/Nm³ need not name it."""
    if o2 is None and "ppm" in written.lower():
        raise KeyProblem(
            key,
            Note('is in ppm, so it must name the dry O2 of that gas, as in "ppm at 6 % O2".'),
        )
    return 1.0 if o2 is None else dilution(o2, reference_o2)


def read_reading(sensor: Sensor, written: object, key: Key, extra: str, o2: float) -> Reading:
    """Read `"866 degC"`, or a table of `value` and the key `extra`. Emissions are put at `o2`."""

    def read(text: object, *at: str) -> float:
        value = read_value(sensor.readings, text, at)
        if sensor.kind is not EMISSION:
            return value
        own_o2 = value.o2 if isinstance(value, AtOxygen) else None
        return value * to_reference_o2(str(text), own_o2, o2, at)

    if not isinstance(written, dict):
        return Reading(sensor, read(written, *key))
    check_keys(written, ("value", extra), key)
    if "value" not in written:
        raise KeyProblem((*key, "value"), Note("is missing. Give the reading, with its unit."))
    value = read(written["value"], *key, "value")
    uncertainty = read_uncertainty(sensor, written.get("uncertainty"), (*key, "uncertainty"))
    return Reading(sensor, value, uncertainty, str(written["size"]) if "size" in written else None)
