"""Seeded random points over the full ranges of a boiler's keys."""

import numpy as np

from cfbsim.combustion.blending import with_inerts
from cfbsim.combustion.stoichiometry import Analysis
from cfbsim.plant.operating import LOAD_RANGE
from cfbsim.solver.batch import Chunk
from cfbsim.solver.layout import layout_of
from cfbsim.solver.packing import pack

BOILERS = (
    "zhundong_100",
    "reheat_440",
    "industrial_75",
    "external_exchanger_1025",
    "biomass_130",
    "supercritical_1296",
    "pc_backpass",
)
OF_THE_POINT = [
    *(
        f"operating.{name}"
        for name in [
            "excess_air",
            "primary_air_share",
            "feedwater_temperature",
            "ambient_temperature",
            "humidity",
            "bed_pressure_drop",
            "steam_temperature",
            "reheat_temperature",
            "gas_temperature",
        ]
    ),
    "sorbent.calcium_ratio",
    "combustion.fly_ash_share",
    "combustion.carbon_in_fly_ash",
]
OF_COMPONENTS = "factor", "air_leakage", "particle_size", "solids_mixing", "blowdown"


def random_points(case, count, seed, outputs):
    """In each point, some keys range over all that they allow, and the rest stay as they are."""
    random, layout = np.random.default_rng(seed), layout_of(case)
    base = pack(case)
    keys = [key for key in OF_THE_POINT if case.present(key) is not None]
    keys += [
        f"{name}.{key}"
        for name, own in case.components.items()
        for key in OF_COMPONENTS
        if key in own.quantities() and (own.has_surface or key != "factor")
    ]
    boldness = random.choice([0.05, 0.15, 0.4, 1.0], count)

    def either(usual, low, high, is_logarithmic=False):
        ends = np.log([low, high]) if is_logarithmic else (low, high)
        drawn = random.uniform(*ends, count)
        drawn = np.exp(drawn) if is_logarithmic else drawn
        return np.where(random.random(count) < boldness, drawn, usual)

    columns = {}
    for key in keys:
        slot = layout.key_slot(case.full_key(key))
        columns[slot] = either(base[slot], *case.quantity(key).bounds, key.endswith("factor"))
    flows = random.uniform(*LOAD_RANGE, count) * case.boiler.rated_steam_flow
    columns[layout.key_slot(("operating", "steam_flow"))] = flows
    fuel = case.fuel.as_received
    moisture = either(fuel.moisture, 0, 0.6)
    ash = either(fuel.ash / (1 - fuel.moisture), 0, 0.6) * (1 - moisture)
    for name, values in zip(Analysis._fields, with_inerts(fuel, ash, moisture), strict=True):
        columns[layout.key_slot(("fuel", name))] = np.broadcast_to(values, count)
    return Chunk(layout, base, list(columns), np.column_stack(list(columns.values())), outputs)
