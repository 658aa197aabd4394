"""The drum and its evaporators in time: one saturated mass, its pressure and its level.

After Åström and Bell, Automatica 36 (2000) 363. The level swells with the steam in the risers, and
with that which the drum's own water makes or condenses under its surface.
"""

import math
from collections.abc import Iterator

from cfbsim.base.compiled import kernel
from cfbsim.plant.paths import EVAPORATOR
from cfbsim.plant.state import Plant
from cfbsim.plant.storage import Kept, Store, rate
from cfbsim.properties import water

_NUDGE = 1e-4  # of the pressure
_HALVINGS = 44


class Circuit:
    volume: float
    risers: float  # their part of it
    metal: float  # J/K
    riser_share: float  # of the heat that a change of pressure stores
    surface: float
    stay: float  # of steam under that
    draught: float  # m³/s of steam from the risers, over void^1.5/(1 − void)
    normal: float  # the volume under the surface at the normal level
    depth: float  # from there to the drum's bottom, or to its top
    mass: Store
    energy: Store
    pressure: Store
    riser_steam: Store
    drum_steam: Store
    level: float
    heating: float  # K/s of the saturation temperature
    saturation: Store
    storage: float  # kg of steam that a fall of 1 Pa frees


@kernel
def _energy(circuit: Circuit, pressure: float, mass: float) -> float:
    at = water.isobar(pressure)
    liquid, vapour = water.saturated_volumes(at)
    steam = (circuit.volume - mass * liquid) / (vapour - liquid)
    held = mass * at.liquid_enthalpy + steam * (at.vapour_enthalpy - at.liquid_enthalpy)
    return held - pressure * circuit.volume + circuit.metal * at.saturation_temperature


@kernel
def _weigh(circuit: Circuit, pressure: float) -> float:
    """Find its energy. Returns the J that it takes for each Pa more."""
    mass, rise = circuit.mass.amount, _NUDGE * pressure
    circuit.pressure.amount, circuit.energy.amount = pressure, _energy(circuit, pressure, mass)
    return (_energy(circuit, pressure + rise, mass) - circuit.energy.amount) / rise


@kernel
def _void(circuit: Circuit, storing: float, made: float) -> float:
    """The steam's share of the risers. The water circulates as its root, by buoyancy."""
    low, high = 0.0, 1.0
    for _ in range(_HALVINGS):
        root = (low + high) / 2
        leaving = circuit.draught * root**3 / (1 - root**2) + storing * circuit.risers * root**2
        low, high = (root, high) if leaving < made else (low, root)
    return low * high


@kernel
def _swell(plant: Plant, circuit: Circuit, at: water.Isobar, heat: float, stored: float) -> None:
    """The risers take up `heat`, and the rising pressure has `stored` so many W."""
    ends, storing = plant.water, plant.solving.per_time_step
    (liquid, vapour), latent = water.saturated_volumes(at), at.vapour_enthalpy - at.liquid_enthalpy
    made = (heat - circuit.riser_share * stored) / latent + storing * circuit.riser_steam.stored
    circuit.riser_steam.amount = circuit.risers * _void(circuit, storing, made * vapour) / vapour
    chill = (ends.heated.flow - ends.tapped) * (at.liquid_enthalpy - ends.heated.enthalpy)
    made = (
        storing * circuit.drum_steam.stored - (chill + (1 - circuit.riser_share) * stored) / latent
    )
    circuit.drum_steam.amount = made / (storing + 1 / circuit.stay)
    under = (circuit.mass.amount * vapour - circuit.volume) / (vapour - liquid) * liquid
    under += (circuit.riser_steam.amount + circuit.drum_steam.amount) * vapour
    circuit.level = (under - circuit.normal) / circuit.surface
    circuit.saturation.amount = at.saturation_temperature
    circuit.heating = rate(circuit.saturation, storing)


@kernel
def evaporating(plant: Plant) -> float:
    heat = 0.0
    for component in plant.components:
        heat += component.duty if component.path == EVAPORATOR else 0.0
    return heat


@kernel
def hold_pressure(plant: Plant, circuit: Circuit, shortfall: float) -> None:
    """Newton's step for the pressure, and for the steam that the drum must send on.

    `shortfall` is the heat that leaves with the steam and the blowdown, less that which comes in.
    """
    ends, storing = plant.water, plant.solving.per_time_step
    raised, at = ends.raised, water.isobar(ends.raised.pressure)
    kept = ends.heated.flow - ends.tapped - raised.flow - ends.drained.flow
    circuit.mass.amount = circuit.mass.stored + kept / storing
    capacity = _weigh(circuit, raised.pressure)
    _swell(plant, circuit, at, evaporating(plant), capacity * rate(circuit.pressure, storing))
    liquid, vapour = water.saturated_volumes(at)
    per_steam = (at.vapour_enthalpy - at.liquid_enthalpy) * vapour / (vapour - liquid)
    lacking = ends.delivered + ends.vented - ends.steam.flow
    surplus = -shortfall - rate(circuit.energy, storing) - lacking * per_steam
    rise = surplus / (storing * capacity + ends.yielding * per_steam)
    raised.pressure += rise
    raised.flow += lacking + ends.yielding * rise


def fill_circuit(
    plant: Plant, circuit: Circuit, water_share: float, rated_void: float, riser_metal: float
) -> Iterator[Kept]:
    """From the steady state, at the normal level. `water_share` is of all but the risers."""
    pressure, heat = plant.water.raised.pressure, evaporating(plant)
    at = water.isobar(pressure)
    (liquid, vapour), latent = water.saturated_volumes(at), at.vapour_enthalpy - at.liquid_enthalpy
    made = heat / latent * vapour
    circuit.draught = made / plant.inputs.load * (1 - rated_void) / math.pow(rated_void, 1.5)
    in_risers = circuit.risers * (1 - _void(circuit, 0.0, made))
    in_all = in_risers + water_share * (circuit.volume - circuit.risers)
    circuit.mass.amount = in_all / liquid + (circuit.volume - in_all) / vapour
    circuit.storage = _weigh(circuit, pressure) / latent

    higher = water.isobar(pressure * (1 + _NUDGE))
    per_volume = (higher.liquid_enthalpy - at.liquid_enthalpy) / liquid
    per_volume /= higher.saturation_temperature - at.saturation_temperature
    of_risers = riser_metal + per_volume * in_risers
    circuit.riser_share = of_risers / (circuit.metal + per_volume * in_all)
    _swell(plant, circuit, at, heat, 0.0)
    circuit.normal, circuit.level = circuit.normal + circuit.level * circuit.surface, 0.0

    per_level = 5 * circuit.surface  # m³, so that 5 mm count as 1 K
    yield Kept(circuit.mass, per_level / liquid, mass=1.0)
    yield Kept(circuit.energy, circuit.energy.amount, energy=1.0)
    yield Kept(circuit.pressure, 3 * pressure)
    yield Kept(circuit.saturation, math.inf)
    yield Kept(circuit.riser_steam, per_level / vapour, least=0.0)
    yield Kept(circuit.drum_steam, per_level / vapour)
