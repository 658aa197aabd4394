"""Shares the heat out between the furnace and the back pass, by heat balances alone.

What the back pass has to give decides the layout. Too much for the steam calls for an evaporator
bank there, and too little for platens in the furnace.
"""

from typing import NamedTuple

from cfbsim.base.constants import ZERO_CELSIUS
from cfbsim.combustion import stoichiometry
from cfbsim.combustion.sorbent import Sorbent, dose
from cfbsim.properties import gas, grid, water
from cfbsim.studies.design.fuels import Supply
from cfbsim.studies.design.nameplate import REHEAT_SHARE, Nameplate

_HUMIDITY, _AFTER_FANS, _AFTER_COIL = 0.01, ZERO_CELSIUS + 32, ZERO_CELSIUS + 60
BLOWDOWN = 0.01
_DRUM_OVER_OUTLET, _FEED_OVER_OUTLET = 1.08, 1.1
_SEPARATOR_ENTHALPY = 2.7e6  # J/kg; 20 to 40 K beyond the peak of the heat capacity
_USUAL_EFFICIENCY, _FLY_ASH_SHARE = 0.91, 0.55
_LEAST_SULFUR, _CALCIUM_RATIO = 0.002, 2.2
# Least differences in K: gas over feedwater, over hot air and over saturation; water below boiling.
_ECONOMIZER_PINCH, _AIR_PINCH, _STEAM_PINCH, _APPROACH = 40.0, 45.0, 70.0, 30.0
_COOLEST_HOT_AIR, _USUAL_TO_ECONOMIZER = ZERO_CELSIUS + 180, ZERO_CELSIUS + 450
_LEAK_COOLING = 6.0  # K that the air heater's leakage takes off the exit gas
_SMALLEST_PLATEN, _SMALLEST_BANK = 0.12, 0.01  # of the steam's heating, and of all the heat
_SPRAY_PER_SUPERHEAT, _MOST_SPRAY, _ONCE_THROUGH_SPRAY = 1.1e-7, 0.07, 0.04


class Flows(NamedTuple):
    """At rating, in kg/s."""

    fuel: float
    air: float
    gas: gas.Mixture
    coil: float | None  # K; without lime to take the SO3, the air heater needs warmer air


class Duties(NamedTuple):
    """What the water and the steam need, in W."""

    whole: float
    superheat: float
    reheat: float
    most_economizer: float
    spray: float  # kg/s
    boiling: float  # K, at the drum or the separator


class Budget(NamedTuple):
    """The gas's temperature after each group of surfaces."""

    has_platens: bool
    has_bank: bool
    after_steam: float
    before_economizer: float
    after_economizer: float
    exit: float


def calcium_ratio(supply: Supply) -> float:
    return _CALCIUM_RATIO if supply.analysis.sulfur > _LEAST_SULFUR else 0.0


def duties_of(plate: Nameplate) -> Duties:
    outlet = water.isobar(plate.pressure)
    drum = water.isobar(plate.pressure * (_DRUM_OVER_OUTLET if plate.temperature else 1))
    at_feed = water.isobar(plate.pressure * _FEED_OVER_OUTLET)
    feed, raised = water.enthalpy(at_feed, plate.feedwater), drum.vapour_enthalpy
    steam = water.enthalpy(outlet, plate.temperature) if plate.temperature else raised
    spray = min(_SPRAY_PER_SUPERHEAT * (steam - raised), _MOST_SPRAY)
    if plate.is_once_through:
        raised, spray = _SEPARATOR_ENTHALPY, _ONCE_THROUGH_SPRAY
    reheat = REHEAT_SHARE * plate.reheat.rise if plate.reheat else 0.0
    subcooling = drum.saturation_temperature - plate.feedwater
    warmest = drum.saturation_temperature - min(_APPROACH, subcooling / 2)
    return Duties(
        whole=plate.flow * (steam - feed + reheat),
        superheat=plate.flow * (steam - spray * feed - (1 - spray) * raised),
        reheat=plate.flow * reheat,
        most_economizer=plate.flow * (1 - spray) * (water.enthalpy(at_feed, warmest) - feed),
        spray=plate.flow * spray,
        boiling=water.temperature(drum, raised),
    )


def flows_of(supply: Supply, duties: Duties, fuel_flow: float | None, carbon: float) -> Flows:
    """`carbon` is that in the ashes. Before a solution gives the fuel's flow, a usual one does."""
    fuel, firing, ratio = supply.analysis, supply.firing, calcium_ratio(supply)
    fuel_flow = fuel_flow or duties.whole / (_USUAL_EFFICIENCY * fuel.lhv)
    sorbent = Sorbent()
    capture = stoichiometry.sulfur_capture(ratio, sorbent.reactivity)
    dosing = dose(sorbent, ratio, fuel.sulfur, capture, 0.0)
    reaction, flow = stoichiometry.react(fuel, dosing, carbon), gas.empty()
    stoichiometry.fill_products(flow, fuel, dosing, reaction, _HUMIDITY, 0.0)
    gas.add_air(flow, (firing.excess_air - 1) * reaction.stoichiometric_air, _HUMIDITY)
    gas.add_species(flow, grid.ASH, _FLY_ASH_SHARE * reaction.residue)
    air = firing.excess_air * reaction.stoichiometric_air * (1 + _HUMIDITY)
    return Flows(
        fuel_flow, fuel_flow * air, gas.scaled(flow, fuel_flow), None if ratio else _AFTER_COIL
    )


def share_out(plate: Nameplate, duties: Duties, flows: Flows, hot: float, exit: float) -> Budget:
    """For gas that enters the back pass at `hot`, and should leave it at `exit`."""

    def heat(temperature: float) -> float:
        return gas.enthalpy(flows.gas, temperature)

    def temperature(heat: float) -> float:
        return gas.temperature(flows.gas, heat, hot)

    coldest_to_economizer = heat(duties.boiling + _STEAM_PINCH)
    cold_air = gas.air_enthalpy(flows.coil or _AFTER_FANS, _HUMIDITY)
    # Hotter feedwater leaves more of the gas's heat to the air.
    hot_air = max(plate.feedwater, _COOLEST_HOT_AIR)
    to_air_heater = max(
        heat(exit + _LEAK_COOLING) + flows.air * (gas.air_enthalpy(hot_air, _HUMIDITY) - cold_air),
        heat(plate.feedwater + _ECONOMIZER_PINCH),
        coldest_to_economizer - duties.most_economizer,
    )
    hottest_air = gas.air_enthalpy(temperature(to_air_heater) - _AIR_PINCH, _HUMIDITY)
    most_to_air = flows.air * (hottest_air - cold_air)
    exit = max(exit, temperature(to_air_heater - most_to_air) - _LEAK_COOLING)

    least = max(coldest_to_economizer, to_air_heater + duties.most_economizer / 4)
    most = to_air_heater + duties.most_economizer
    for_steam = duties.superheat + duties.reheat
    left = heat(hot) - for_steam  # if the back pass did all the steam's heating
    usual = min(max(heat(_USUAL_TO_ECONOMIZER), least), most)
    has_bank = left > most + _SMALLEST_BANK * duties.whole
    has_platens = left < max(least, usual - _SMALLEST_PLATEN * for_steam)
    to_economizer = most if has_bank else usual if has_platens else left
    return Budget(
        bool(has_platens),
        bool(has_bank),
        temperature(max(left, to_economizer)),
        temperature(to_economizer),
        temperature(to_air_heater),
        exit,
    )
