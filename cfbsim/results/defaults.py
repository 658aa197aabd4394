"""The defaults that move a boiler's main figures, so that they can be stated beside them."""

from collections.abc import Iterator

from cfbsim.base.fields import Fields, in_key_units, suffix_of
from cfbsim.base.schema import Table
from cfbsim.case.case import Case
from cfbsim.components.furnace.models.particles.lifting import USUAL_NOZZLES
from cfbsim.heat_transfer.radiation import casing_loss
from cfbsim.plant.operating import USUAL_BED_DROP
from cfbsim.solver.preparation import USUAL_PRIMARY_SHARE


def weighty_defaults(case: Case) -> Fields:
    """By key and unit. A usual error in one moves the efficiency 0.2 points, or the bed 4 K."""
    found: dict[str, float | None] = {}
    for name, table, keys in _weighty(case):
        for key, usual in keys.items():
            if _is_left_out(case, name, table, key):
                unit = suffix_of(table.quantities()[key].kind)
                found[f"{name}.{key}{unit}"] = usual or getattr(table, key)
    return in_key_units(**found)


def _weighty(case: Case) -> Iterator[tuple[str, Table, dict[str, float | None]]]:
    """Each key has the value that the solver takes, if its table holds none."""
    yield "boiler", case.boiler, {"casing_loss": casing_loss(case.boiler.rated_steam_flow)}
    yield (
        "operating",
        case.operating,
        dict.fromkeys(("ambient_temperature", "humidity", "site_pressure")),
    )
    if case.graph.routes["reheat"]:
        yield "operating", case.operating, {"reheat_share": None}
    ashes = "carbon_in_fly_ash", "carbon_in_bottom_ash", "fly_ash_share"
    if case.has_particles:
        yield from _of_particles(case)
    else:
        yield "combustion", case.combustion, dict.fromkeys(ashes)
    if case.furnace and not case.load_curves.primary_air_share:
        yield "operating", case.operating, {"primary_air_share": USUAL_PRIMARY_SHARE}
    if case.furnace and not case.has_particles:
        yield case.paths.gas[0], case.furnace, dict.fromkeys(("particle_size", "density_ratio"))


def _of_particles(case: Case) -> Iterator[tuple[str, Table, dict[str, float | None]]]:
    (furnace, cyclone), fuel = case.paths.gas[:2], case.fuel.as_received
    assert case.furnace
    yield "operating", case.operating, {"bed_pressure_drop": USUAL_BED_DROP}
    yield "fuel", case.fuel, {key: getattr(fuel, key) for key in case.fuel.assumed_particles}
    yield cyclone, case.components[cyclone], {"cut_size": None}
    yield furnace, case.furnace, {"secondary_air_height": USUAL_NOZZLES * case.furnace.bed_height}


def _is_left_out(case: Case, name: str, table: Table, key: str) -> bool:
    rivals = {rival for pair in table.alternatives if key in pair for rival in pair}
    if key not in table.model_fields_set:
        return not rivals & table.model_fields_set
    return case.document.is_default(case.full_key(f"{name}.{key}"), table.quantities()[key].default)
