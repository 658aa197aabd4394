"""The flows between components, evaluated afresh from their states."""

from collections.abc import Iterator
from typing import NamedTuple

from cfbsim.base import constants
from cfbsim.combustion.stoichiometry import react, sorbent_heat
from cfbsim.plant.firing import dosing_of
from cfbsim.plant.point import NONE
from cfbsim.plant.state import MOIST_AIR, ComponentState, Plant
from cfbsim.properties import gas, grid, solids, water
from cfbsim.properties.tables import SPECIES

OUTSIDE = NONE


class Stream(NamedTuple):
    """A flow from one component to another, or across the boiler's boundary."""

    name: str
    source: int
    target: int
    mass: float = 0.0
    temperature: float | None = None
    enthalpy: float = 0.0  # W; water's from the triple point, all others' from 25 °C
    chemical_heat: float = 0.0  # W that its reactions would still release
    pressure: float | None = None  # of water and steam
    mixture: gas.Mixture | None = None  # of gas, air and solids
    carbon: float = 0.0  # kg/s unburnt, within the ash
    still_to_burn: float = 0.0  # W, within the chemical heat

    @property
    def energy(self) -> float:
        return self.enthalpy + self.chemical_heat


def components_on(plant: Plant, path: int) -> Iterator[ComponentState]:
    index = plant.first_on_path[path]
    while index != NONE:
        yield plant.components[index]
        index = plant.components[index].downstream


def water_stream(
    name: str, source: int, target: int, flow: float, pressure: float, enthalpy: float
) -> Stream:
    temperature = water.temperature(water.isobar(pressure), enthalpy)
    return Stream(name, source, target, flow, temperature, flow * enthalpy, pressure=pressure)


def mixture_stream(
    name: str,
    source: int,
    target: int,
    mixture: gas.Mixture,
    temperature: float,
    carbon_in_ash: float = 0.0,
    still_to_burn: float = 0.0,
) -> Stream:
    carbon = carbon_in_ash * mixture[grid.ASH]
    co = mixture[grid.CO] * constants.M_CO
    return Stream(
        name,
        source,
        target,
        mixture[grid.MASS] + mixture[grid.ASH],
        temperature,
        gas.enthalpy(mixture, temperature),
        carbon * constants.CARBON_HEAT + co * constants.CO_HEAT + still_to_burn,
        mixture=mixture,
        carbon=carbon,
        still_to_burn=still_to_burn,
    )


def air_stream(
    plant: Plant, name: str, source: int, target: int, flow: float, temperature: float
) -> Stream:
    return mixture_stream(
        name, source, target, gas.scaled(plant.gases[MOIST_AIR], flow), temperature
    )


def solids_stream(
    name: str, source: int, target: int, flow: float, temperature: float, carbon: float = 0.0
) -> Stream:
    ash = gas.scaled(SPECIES[grid.ASH], flow)
    return mixture_stream(name, source, target, ash, temperature, carbon)


def bottom_ash_stream(plant: Plant, source: int, target: int, temperature: float) -> Stream:
    flow = plant.firing.fuel_flow * plant.firing.bottom_ash
    carbon = plant.firing.carbon_in_bottom_ash
    return solids_stream("bottom ash", source, target, flow, temperature, carbon)


def flue_gas_stream(
    plant: Plant,
    source: int,
    target: int,
    mixture: gas.Mixture,
    temperature: float,
    still_to_burn: float = 0.0,
) -> Stream:
    carbon = plant.firing.carbon_in_fly_ash
    return mixture_stream("flue gas", source, target, mixture, temperature, carbon, still_to_burn)


def feed_streams(plant: Plant, target: int) -> Iterator[Stream]:
    """The fuel, the limestone and the sand."""
    fuel, dosing = plant.inputs.fuel, dosing_of(plant)
    flow, ambient = plant.firing.fuel_flow, plant.inputs.operating.ambient_temperature
    sensible = flow * solids.fuel_enthalpy(ambient, fuel.ash, fuel.moisture, fuel.volatiles)
    by_lime = flow * sorbent_heat(dosing, react(fuel, dosing, plant.firing.carbon_in_residue))
    stone = flow * dosing.mass
    heat = flow * fuel.lhv + (0.0 if stone else by_lime)  # then all the lime is the ash's own
    yield Stream("fuel", OUTSIDE, target, flow, ambient, sensible, heat)
    if stone:
        sensible = stone * solids.sorbent_enthalpy(ambient, dosing.moisture)
        yield Stream("limestone", OUTSIDE, target, stone, ambient, sensible, by_lime)
    if dosing.sand:
        yield solids_stream("sand", OUTSIDE, target, flow * dosing.sand, ambient)
