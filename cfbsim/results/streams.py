"""Every stream of a solved plant, and the balances that check the solution against them."""

from collections.abc import Generator, Iterable, Iterator, Sequence

from cfbsim.base.fields import Fields, in_key_units
from cfbsim.case.graph import Graph
from cfbsim.components import plant as paths
from cfbsim.components.plant import NONE, Plant, Unit
from cfbsim.components.streams import OUTSIDE, Stream, air_stream, flue_gas_stream, water_stream
from cfbsim.heat_transfer.exchanger import log_mean
from cfbsim.properties import gas, grid


def list_streams(graph: Graph, plant: Plant) -> list[Stream]:
    streams = [*_gas(plant), *_heat(plant), *_water(plant), *_air(plant)]
    for component, unit in zip(graph.components.values(), plant.units, strict=True):
        streams += component.own_streams(plant, unit)
    return streams


def _route(plant: Plant, path: int) -> Iterator[Unit]:
    index = plant.first_on_path[path]
    while index != NONE:
        yield plant.units[index]
        index = plant.units[index].downstream


def _gas(plant: Plant) -> Iterator[Stream]:
    point = plant.point
    for unit in plant.units:
        if unit.upstream != NONE:
            source = plant.units[unit.upstream]
            flow = unit.gas_share * plant.gases[source.index]
            still_to_burn = unit.after_burning * point.fuel_flow * point.released_heat
            yield flue_gas_stream(
                plant, source.index, unit.index, flow, source.gas_out, still_to_burn
            )
    last = plant.units[point.exit]
    yield flue_gas_stream(plant, last.index, OUTSIDE, plant.gases[last.index], last.gas_out)


def _heat(plant: Plant) -> Iterator[Stream]:
    """A guest gets its heat from its host, which also bears the guest's casing loss."""
    guests = set()
    for host in plant.units:
        zone = plant.units[host.index : host.index + host.guests + 1]
        for guest in zone[1:]:
            guests.add(guest.index)
            temperature = _source_temperature(plant, zone, guest)
            yield Stream("heat", host.index, guest.index, 0.0, temperature, guest.duty)
        if host.index not in guests and (loss := sum(unit.casing_loss for unit in zone)):
            yield Stream("casing loss", host.index, OUTSIDE, enthalpy=loss)


def _source_temperature(plant: Plant, zone: Sequence[Unit], guest: Unit) -> float:
    """The thermodynamic mean temperature of the gas that heats a guest."""
    host = zone[0]
    if host.upstream == NONE:  # the furnace, whose zones are well mixed
        return guest.gas_in
    share = guest.conductance / sum(unit.conductance for unit in zone)
    capacity = share * gas.mean_heat_capacity(plant.gases[host.index], host.gas_in, host.gas_cooled)
    return log_mean(guest.gas_in, guest.gas_in - guest.duty / capacity)


def _along(plant: Plant, path: int, name: str, first: Stream, end: int) -> Iterator[Stream]:
    """The streams of a path of water or steam. `first` holds the state at its start."""
    assert first.pressure is not None
    label, source = first.name, first.source
    state = first.mass, first.pressure, first.enthalpy / first.mass
    for unit in _route(plant, path):
        yield water_stream(label, source, unit.index, *state)
        label, source = name, unit.index
        state = unit.fluid_flow, unit.pressure_out, unit.enthalpy_out
    yield water_stream(label, source, end, *state)


def _water(plant: Plant) -> Iterator[Stream]:
    point = plant.point
    drum, pressure = point.drum, point.drum_pressure
    feed = point.feedwater_flow, point.feedwater_pressure, point.feedwater_enthalpy
    yield from _along(
        plant, paths.WATER, "water", water_stream("feedwater", OUTSIDE, NONE, *feed), drum
    )
    # Of an evaporator's circulating water, only the part that boils is shown.
    for unit in _route(plant, paths.EVAPORATOR):
        yield water_stream("water", drum, unit.index, unit.fluid_flow, pressure, unit.enthalpy_in)
        yield water_stream("steam", unit.index, drum, unit.fluid_flow, pressure, unit.enthalpy_out)
    saturated = point.operating.steam_flow - point.spray, pressure, point.vapour_enthalpy
    yield from _along(
        plant, paths.STEAM, "steam", water_stream("steam", drum, NONE, *saturated), OUTSIDE
    )
    if point.reheat_flow:
        cold = point.reheat_flow, point.reheat_inlet_pressure, point.reheat_inlet_enthalpy
        first = water_stream("reheat steam", OUTSIDE, NONE, *cold)
        yield from _along(plant, paths.REHEAT, "reheat steam", first, OUTSIDE)


def _air_along(
    plant: Plant, path: int, name: str, source: int, temperature: float
) -> Generator[Stream, None, tuple[int, float]]:
    """The streams into each unit of an air path. Returns its last unit and what that delivers."""
    for unit in _route(plant, path):
        yield air_stream(
            plant, name, source, unit.index, unit.fluid_flow + unit.leak_flow, temperature
        )
        source, temperature = unit.index, unit.fluid_out
    return source, temperature


def _air(plant: Plant) -> Iterator[Stream]:
    point = plant.point
    furnace = OUTSIDE if point.drum == NONE else 0
    shared = yield from _air_along(plant, paths.AIR, "air", OUTSIDE, point.air_temperature)
    for path, name, share in (
        (paths.PRIMARY_AIR, "primary air", point.primary_share),
        (paths.SECONDARY_AIR, "secondary air", 1 - point.primary_share),
    ):
        source, temperature = yield from _air_along(plant, path, name, *shared)
        yield air_stream(plant, name, source, furnace, share * point.combustion_air, temperature)
    ambient = point.operating.ambient_temperature
    for unit in plant.units:
        if unit.leak_flow and unit.path < paths.AIR and (unit.index or furnace != OUTSIDE):
            yield air_stream(plant, "in-leakage", OUTSIDE, unit.index, unit.leak_flow, ambient)


def imbalance(streams: Iterable[Stream], inside: set[int]) -> Fields:
    """In less out across the boundary of the units `inside`, over the larger of the two."""
    entering = [s for s in streams if s.target in inside and s.source not in inside]
    leaving = [s for s in streams if s.source in inside and s.target not in inside]

    def error(quantity: str) -> float:
        sides = [[getattr(stream, quantity) for stream in side] for side in (entering, leaving)]
        scale = max(sum(map(abs, side)) for side in sides)
        return float(abs(sum(sides[0]) - sum(sides[1])) / scale) if scale else 0.0

    return Fields(energy=error("energy"), mass=error("mass"))


def describe(stream: Stream, names: list[str]) -> Fields:
    source, target = (
        "outside" if end == OUTSIDE else names[end] for end in (stream.source, stream.target)
    )
    fields = Fields(name=stream.name, source=source, target=target)
    numbers = in_key_units(
        mass_kg_s=stream.mass,
        temperature_C=stream.temperature,
        pressure_MPa=stream.pressure,
        enthalpy_kW=stream.enthalpy,
        chemical_heat_kW=stream.chemical_heat,
    )
    fields.update((key, value) for key, value in numbers.items() if value is not None)
    if stream.mixture is not None:
        amounts = stream.mixture[: grid.ASH + 1].tolist()
        fields["ash_kg_s"] = amounts.pop()
        fields["species_kmol_s"] = Fields(zip(grid.SPECIES, amounts, strict=False))
    return fields
