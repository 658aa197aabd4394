"""Ties each result key to its place in the buffer."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from cfbsim.base.compiled import Vector
from cfbsim.base.fields import Fields, unit_of
from cfbsim.case.case import Case
from cfbsim.components.base import Component
from cfbsim.plant.fans import FANS
from cfbsim.plant.prices import ITEMS
from cfbsim.results.limits import FLAGS
from cfbsim.solver.layout import Layout, layout_of

COMPONENTS = "components."
_POINT_KEYS = {
    "load_pct": "inputs.load",
    "fuel_kg_s": "firing.fuel_flow",
    "steam.flow_kg_s": "water.delivered",
    "steam.pressure_MPa": "water.steam.pressure",
    "steam.temperature_C": "water.steam.temperature",
    "steam.spray_kg_s": "water.spray",
    "feedwater.flow_kg_s": "water.feed.flow",
    "feedwater.temperature_C": "water.feed.temperature",
    "feedwater.blowdown_kg_s": "water.drained.flow",
    "air.flow_kg_s": "air.flow",
    "air.excess_air": "air.excess",
    "air.primary_share_pct": "air.primary_share",
    "air.primary_kg_s": "air.primary_flow",
    "air.temperature_C": "air.temperature",
    "air.coil_kW": "draught.coil_duty",
    "combustion.carbon_in_fly_ash_pct": "firing.carbon_in_fly_ash",
    "combustion.carbon_in_bottom_ash_pct": "firing.carbon_in_bottom_ash",
    "combustion.co_ppm": "firing.co",
    "emissions.so2_mg_Nm3": "accounts.so2",
    "emissions.nox_mg_Nm3": "accounts.nox",
    "emissions.n2o_mg_Nm3": "accounts.n2o",
    "emissions.co_mg_Nm3": "accounts.co",
    "limestone.flow_kg_s": "accounts.sorbent_flow",
    "limestone.calcium_ratio": "firing.calcium_ratio",
    "limestone.sulfur_capture_pct": "firing.sulfur_capture",
    "exit_gas.flow_kg_s": "accounts.exit_gas_flow",
    "exit_gas.temperature_C": "accounts.exit_gas_temperature",
    "exit_gas.o2_dry_pct": "accounts.exit_o2",
    "exit_gas.acid_dew_point_C": "accounts.acid_dew_point",
    "exit_gas.water_dew_point_C": "accounts.water_dew_point",
    "heat_retention": "accounts.heat_retention",
}
_REHEAT_KEYS = {
    "reheat.flow_kg_s": "water.cold_reheat.flow",
    "reheat.pressure_MPa": "water.hot_reheat.pressure",
    "reheat.inlet_temperature_C": "water.cold_reheat.temperature",
    "reheat.temperature_C": "water.hot_reheat.temperature",
    "reheat.spray_kg_s": "water.reheat_spray",
}
_SOLIDS_KEYS = {
    "solids.circulation_kg_s": "solids.circulation",
    "solids.inventory_t": "solids.inventory",
    "solids.fly_ash_kg_s": "accounts.fly_ash_flow",
    "solids.bottom_ash_kg_s": "accounts.bottom_ash_flow",
    "solids.make_up_kg_s": "accounts.make_up_flow",
}
_PARTICLE_KEYS = {
    "solids.char_t": "bed.char_mass",
    "solids.fly_ash_share_pct": "firing.fly_ash_share",
    "solids.fly_ash_median_um": "bed.fly_ash_size",
    "solids.circulating_median_um": "bed.circulating_size",
    "solids.bottom_ash_median_um": "bed.bottom_ash_size",
    "solids.inventory_sauter_um": "bed.inventory_size",
    "solids.cut_size_um": "bed.cut_size",
    "solids.internal_flux_kg_m2s": "bed.internal_flux",
    "combustion.after_burning_kW": "solids.still_to_burn",
}
_FAN_KEYS = {"fans.power_kW": "draught.power", "fans.gas_pressure_drop_Pa": "draught.gas_drop"} | {
    f"fans.{fan}_{key}": f"draught.{fan}.{field}"
    for fan in (*FANS, "recirculation")
    for key, field in (("kg_s", "flow"), ("Pa", "pressure"), ("kW", "power"))
}
COST_KEYS = {"cost.per_t_steam": "accounts.cost", "cost.per_day": "accounts.cost_per_day"}
_FURNACE_KEYS = {
    "solids.circulation_ratio": "circulation_ratio",
    "solids.flux_kg_m2s": "solids_flux",
    "solids.exit_density_kg_m3": "exit_density",
}


# Batches report these. A single result has the full accounts under the same keys.
EFFICIENCY_KEYS = {
    "efficiency.asme_ptc4.hhv.fuel_pct": "accounts.hhv_fuel_efficiency",
    "efficiency.asme_ptc4.hhv.gross_pct": "accounts.hhv_gross_efficiency",
    "efficiency.asme_ptc4.lhv.fuel_pct": "accounts.lhv_fuel_efficiency",
    "efficiency.asme_ptc4.lhv.gross_pct": "accounts.lhv_gross_efficiency",
    "efficiency.dlt964.gross_pct": "accounts.dlt_efficiency",
    "efficiency.net_pct": "accounts.net_efficiency",
    "exergy.db21.efficiency_pct": "accounts.db21_efficiency",
    "exergy.streams.efficiency_pct": "accounts.exergy_efficiency",
}


def _component_keys(component: Component, path: str | None) -> Iterator[tuple[str, str]]:
    if component.place in ("source", "gas", "guest"):
        yield from (("gas_in_C", "gas_in"), ("gas_out_C", "gas_out"), ("gas_kg_s", "gas_flow"))
    if path:
        yield from (("fluid_in_C", "fluid_in"), ("fluid_out_C", "fluid_out"))
        yield "fluid_kg_s", "fluid_flow"
    yield "duty_kW", "duty"
    if component.has_surface:
        yield from (("area_m2", "total_area"), ("k_W_m2K", "coefficient"))
        yield from (("mean_difference_K", "mean_difference"), ("mismatch", "mismatch"))
        if path in ("steam", "reheat"):
            yield "metal_C", "metal"
    yield from component.reported().items()


class Columns:
    """The flat result keys of one boiler, such as `air_heater.gas_out_C`."""

    def __init__(self, layout: Layout) -> None:
        graph = layout.graph
        whole = _POINT_KEYS | (_REHEAT_KEYS if graph.routes["reheat"] else {})
        whole |= COST_KEYS | {
            f"cost.{item}_per_t_steam": f"accounts.costs.{item}" for item in ITEMS
        }
        whole |= _PARTICLE_KEYS if layout.has_particles else {}
        whole |= _FAN_KEYS if layout.fans else {}
        self.slots = {key: layout.slot(None, field) for key, field in whole.items()}
        source = next(iter(graph.components))
        if not graph.is_section:
            self.slots |= {key: layout.slot(None, field) for key, field in _SOLIDS_KEYS.items()}
            self.slots |= {key: layout.slot(source, field) for key, field in _FURNACE_KEYS.items()}
        # A component may bear the name of a group of results, such as `feedwater`.
        places, flags = dict(self.slots), {f"flag.{flag}" for flag in FLAGS}
        self.of_component: dict[str, tuple[str, str]] = {}  # its name and its own key, by column
        for name, component in graph.components.items():
            for key, field in _component_keys(component, graph.path_of.get(name)):
                column, whole_name = f"{name}.{key}", f"{COMPONENTS}{name}.{key}"
                column = whole_name if column in whole or column in flags else column
                self.slots[column] = places[whole_name] = layout.slot(name, field)
                self.of_component[column] = name, key

        self._groups: dict[str, list[str]] = {}
        for key in places:
            group, _, name = key.rpartition(".")
            self._groups.setdefault(group, []).append(name)
        keys = [
            f"{group}.{name}" if group else name
            for group, names in self._groups.items()
            for name in names
        ]
        self._places = np.array([places[key] for key in keys])
        self._factors, self._offsets = np.array([unit_of(key)[1][:2] for key in keys]).T

    def read(self, buffer: Vector) -> dict[str, Fields]:
        """All values, by groups such as "steam" and "components.furnace"."""
        numbers = (buffer[self._places] - self._offsets) / self._factors
        values = numbers.tolist()
        for position in np.isnan(numbers).nonzero()[0].tolist():
            values[position] = None  # the case lacks the input that this one needs
        remaining = iter(values)
        return {group: Fields(zip(names, remaining)) for group, names in self._groups.items()}  # noqa: B905


columns_of = lru_cache(maxsize=16)(Columns)


def column_slots(case: Case) -> dict[str, int]:
    """Every column that a batch can report."""
    layout = layout_of(case)
    accounts = {key: layout.slot(None, field) for key, field in EFFICIENCY_KEYS.items()}
    return columns_of(layout).slots | accounts
