"""The one record that feeds every method. A simulation or a field test fills it."""

from typing import NamedTuple

from cfbsim.base.compiled import kernel
from cfbsim.combustion.stoichiometry import Analysis, Dosing
from cfbsim.properties import water

State = tuple[float, float]  # pressure and enthalpy
Flow = tuple[float, float, float]  # mass flow, pressure and enthalpy


class Ash(NamedTuple):
    share: float  # of all residue with its carbon, as ASME PTC 4 counts
    carbon_free_share: float  # as DL/T 964 and GB/T 10180 count
    carbon: float
    temperature: float


class Output(NamedTuple):
    """What the water and steam gain. Blowdown counts in the heat, but its exergy is lost."""

    heat: float
    exergy: float


class Boundary(NamedTuple):
    """In SI, with gases by dry volume. NaN is a value that was not measured."""

    fuel: Analysis
    dosing: Dosing
    fuel_flow: float
    output: Output

    ambient_temperature: float  # at the fans' inlet, where DL/T 964's boundary is
    air_temperature: float  # at ASME's boundary: after the fans, and a coil heated from outside
    heater_air_temperature: float
    fuel_temperature: float  # and the limestone's
    humidity: float
    infiltration: float  # air that passes no fan, over stoichiometric air
    heater_leakage: float  # likewise, from the air heater's air side to its gas

    exit_gas_temperature: float  # all at the air heater's outlet
    o2: float
    stated_excess_air: float
    co: float
    h2: float
    ch4: float
    nox: float
    ashes: tuple[Ash, Ash, Ash]  # fly ash, bottom ash and riddlings

    surface_loss: float  # these three per kg of fuel
    asme_surface_loss: float
    drive_energy: float  # other than the fans', which shows in the air's temperature

    furnace_temperature: float
    casing_temperature: float
    feedwater_temperature: float
    steam_temperature: float


@kernel
def carbon_free_share(share: float, carbon: float, mean_carbon: float) -> float:
    return share * (1 - carbon) / (1 - mean_carbon)


@kernel
def mean_carbon(ashes: tuple[Ash, Ash, Ash]) -> float:
    """The share of carbon in all the residue."""
    return ashes[0].share * ashes[0].carbon + (
        ashes[1].share * ashes[1].carbon + ashes[2].share * ashes[2].carbon
    )


@kernel
def carbon_per_ash(ashes: tuple[Ash, Ash, Ash]) -> float:
    """Unburnt carbon per kg of carbon-free ash, by the Chinese codes' shares."""
    total = 0.0
    for ash in ashes:
        total += ash.carbon_free_share * ash.carbon / (1 - ash.carbon)
    return total


@kernel
def gain(flow: Flow, feed: State, ambient: float) -> Output:
    """The heat and exergy that `flow` holds above the feedwater's state."""
    mass, pressure, enthalpy = flow
    if mass == 0:
        return Output(0.0, 0.0)
    entropy = water.entropy(water.isobar(pressure), enthalpy)
    entropy -= water.entropy(water.isobar(feed[0]), feed[1])
    return Output(mass * (enthalpy - feed[1]), mass * (enthalpy - feed[1] - ambient * entropy))


@kernel
def water_output(
    ambient: float, feed: State, steam: Flow, blowdown: Flow, cold_reheat: Flow, hot_reheat: Flow
) -> Output:
    """Sprays are taken as feedwater."""
    main = gain(steam, feed, ambient)
    cold, hot = gain(cold_reheat, feed, ambient), gain(hot_reheat, feed, ambient)
    return Output(
        main.heat + hot.heat - cold.heat + blowdown[0] * (blowdown[2] - feed[1]),
        main.exergy + hot.exergy - cold.exergy,
    )


@kernel
def less_spray(output: Output, spray: Flow, feed: State, ambient: float) -> Output:
    """For a spray that is not feedwater, and so brings heat of its own."""
    brought = gain(spray, feed, ambient)
    return Output(output.heat - brought.heat, output.exergy - brought.exergy)
