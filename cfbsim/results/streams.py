"""Every stream of a solved plant, and the balances that check the solution against them."""

from collections.abc import Generator, Iterable, Iterator, Sequence

from cfbsim.base.fields import Fields, unit_of
from cfbsim.case.graph import Graph
from cfbsim.components.surface import SurfaceState, surface_at
from cfbsim.heat_transfer.exchanger import log_mean
from cfbsim.plant import paths
from cfbsim.plant.point import NONE, Fluid
from cfbsim.plant.state import Plant, has_furnace
from cfbsim.plant.streams import (
    OUTSIDE,
    Stream,
    air_stream,
    components_on,
    flue_gas_stream,
    water_stream,
)
from cfbsim.properties import gas, grid

_CELSIUS, _MEGAPASCALS, _KILOWATTS = (unit_of(key)[1].from_si for key in ("C", "MPa", "kW"))


def list_streams(graph: Graph, plant: Plant) -> list[Stream]:
    streams = [*_gas(plant), *_heat(plant), *_water(plant), *_air(plant)]
    for name, component in graph.components.items():
        streams += component.own_streams(plant, plant.components[graph.index[name]])
    return streams


def _gas(plant: Plant) -> Iterator[Stream]:
    after_burning = plant.solids.still_to_burn
    for component in plant.components:
        if component.upstream != NONE:
            source = plant.components[component.upstream]
            flow = gas.scaled(plant.gases[source.index], component.gas_share)
            still_to_burn = after_burning if component.index == plant.solids.cyclone else 0.0
            yield flue_gas_stream(
                plant, source.index, component.index, flow, source.gas_out, still_to_burn
            )
    last = plant.components[plant.accounts.exit]
    yield flue_gas_stream(plant, last.index, OUTSIDE, plant.gases[last.index], last.gas_out)


def _heat(plant: Plant) -> Iterator[Stream]:
    """A guest gets its heat from its host, which also bears the guest's casing loss."""
    guests = set()
    for host in plant.components:
        zone = [surface_at(plant, host.index + n) for n in range(host.guests + 1)]
        for guest in zone[1:]:
            guests.add(guest.index)
            temperature = _source_temperature(plant, zone, guest)
            yield Stream("heat", host.index, guest.index, 0.0, temperature, guest.duty)
        if host.index not in guests and (loss := sum(component.casing_loss for component in zone)):
            yield Stream("casing loss", host.index, OUTSIDE, enthalpy=loss)


def _source_temperature(plant: Plant, zone: Sequence[SurfaceState], guest: SurfaceState) -> float:
    """The thermodynamic mean temperature of the gas that heats a guest."""
    host = zone[0]
    if host.upstream == NONE:  # the furnace, whose zones are well mixed
        return guest.gas_in
    share = guest.conductance / sum(component.conductance for component in zone)
    capacity = share * gas.mean_heat_capacity(plant.gases[host.index], host.gas_in, host.gas_cooled)
    return log_mean(guest.gas_in, guest.gas_in - guest.duty / capacity)


def _along(
    plant: Plant, path: int, label: str, name: str, start: Fluid, source: int, end: int
) -> Iterator[Stream]:
    """The streams of a path of water or steam. The first has a `label` of its temperature."""
    state = start.flow, start.pressure, start.enthalpy
    for component in components_on(plant, path):
        yield water_stream(label, source, component.index, *state)
        label, source = name, component.index
        state = component.fluid_flow, component.pressure_out, component.enthalpy_out
    tapped = plant.water.tapped if path == paths.WATER else 0.0
    yield water_stream(label, source, end, state[0] - tapped, *state[1:])


def _water(plant: Plant) -> Iterator[Stream]:
    ends, drum = plant.water, plant.water.junction
    yield from _along(plant, paths.WATER, "feedwater", "water", ends.feed, OUTSIDE, drum)
    if ends.is_once_through:  # the separator also mixes its water into the feed
        yield from _along(
            plant, paths.EVAPORATOR, "water", "water and steam", ends.to_walls, drum, drum
        )
    # Of a drum's circulating water, only the part that boils is shown.
    for component in () if ends.is_once_through else components_on(plant, paths.EVAPORATOR):
        flow, pressure = component.fluid_flow, component.pressure_in
        yield water_stream("water", drum, component.index, flow, pressure, component.enthalpy_in)
        yield water_stream("steam", component.index, drum, flow, pressure, component.enthalpy_out)
    yield from _along(plant, paths.STEAM, "steam", "steam", ends.raised, drum, OUTSIDE)
    if ends.cold_reheat.flow:
        name = "reheat steam"
        yield from _along(plant, paths.REHEAT, name, name, ends.cold_reheat, OUTSIDE, OUTSIDE)


def _air_along(
    plant: Plant, path: int, name: str, source: int, temperature: float
) -> Generator[Stream, None, tuple[int, float]]:
    """The streams along an air path. Returns its last component, and what that delivers."""
    for component in components_on(plant, path):
        yield air_stream(
            plant,
            name,
            source,
            component.index,
            component.fluid_flow + component.leak_flow,
            temperature,
        )
        source, temperature = component.index, component.fluid_out
    return source, temperature


def _air(plant: Plant) -> Iterator[Stream]:
    fans = plant.air
    furnace = 0 if has_furnace(plant) else OUTSIDE
    shared = yield from _air_along(plant, paths.AIR, "air", OUTSIDE, fans.temperature)
    for path, name, share, temperature in (
        (paths.PRIMARY_AIR, "primary air", fans.primary_share, fans.primary_temperature),
        (paths.SECONDARY_AIR, "secondary air", 1 - fans.primary_share, fans.secondary_temperature),
    ):
        start = (OUTSIDE, temperature) if shared[0] == OUTSIDE else shared
        source, temperature = yield from _air_along(plant, path, name, *start)
        yield air_stream(plant, name, source, furnace, share * fans.flow, temperature)
    ambient = plant.inputs.operating.ambient_temperature
    for component in plant.components:
        if (
            component.leak_flow
            and component.path < paths.AIR
            and (component.index or furnace != OUTSIDE)
        ):
            yield air_stream(
                plant, "in-leakage", OUTSIDE, component.index, component.leak_flow, ambient
            )


def imbalances(streams: Iterable[Stream], count: int) -> list[Fields]:
    """In less out, over the larger of the two: of each component, and last of the boiler."""
    places = range(count + 1)  # OUTSIDE is the last
    energy, mass = ([[0.0, 0.0, 0.0] for _ in places] for _ in range(2))  # net, in, out
    for stream in streams:
        if stream.source != stream.target:
            for sums, amount in ((energy, stream.energy), (mass, stream.mass)):
                entering, leaving = sums[stream.target], sums[stream.source]
                entering[0] += amount
                entering[1] += abs(amount)
                leaving[0] -= amount
                leaving[2] += abs(amount)
    return [Fields(energy=_error(*energy[place]), mass=_error(*mass[place])) for place in places]


def _error(net: float, entering: float, leaving: float) -> float:
    return abs(net) / max(entering, leaving) if net else 0.0


def describe(stream: Stream, names: list[str]) -> Fields:
    """The last of `names` is that of OUTSIDE."""
    name, source, target, mass, temperature, enthalpy, chemical, pressure, mixture, _, _ = stream
    fields = Fields(name=name, source=names[source], target=names[target], mass_kg_s=mass)
    if temperature is not None:
        fields["temperature_C"] = _CELSIUS(temperature)
    if pressure is not None:
        fields["pressure_MPa"] = _MEGAPASCALS(pressure)
    fields["enthalpy_kW"], fields["chemical_heat_kW"] = _KILOWATTS(enthalpy), _KILOWATTS(chemical)
    if mixture is not None:
        fields["ash_kg_s"] = mixture[grid.ASH]
        fields["species_kmol_s"] = Fields(zip(grid.GASES, mixture))  # noqa: B905
    return fields
