"""The keys that a case's furnace takes no notice of."""

from collections.abc import Iterator
from functools import lru_cache

from cfbsim.base.notes import Note
from cfbsim.base.schema import Table
from cfbsim.case.contents import Contents
from cfbsim.components.external_exchanger import ExternalExchanger
from cfbsim.plant.particles import Particles

# By table, with "furnace", "cyclone" and "exchanger" for the components of those kinds.
_NOT_OF_PARTICLES = {
    "furnace": "particle_size size_spread density_ratio solids_mixing dust_share attrition "
    "grade_sharpness primary_lift volatile_lift bed_emissivity",
    "cyclone": "efficiency after_burning",
    "combustion": "fly_ash_share carbon_in_fly_ash carbon_in_bottom_ash co",
    "reference": "burnout_temperature burnout_o2 burnout_time burnout_rank co_knee co_steepness "
    "capture_best capture_width ash_reactivity",
}
_ONLY_OF_PARTICLES = {
    "furnace": "secondary_air_height upper_tap_height",
    "cyclone": "cut_size mixing_length",
    "exchanger": "wall_layer_share",
    "fuel": "size soft_ash_share reactivity",
    "sorbent": "size most_calcium_ratio",
    "reference": "sorbent_size cut_size nox_lime n2o_lime lime_knee",
    "particles": " ".join(Particles.model_fields),
}


def _tables(case: Contents, owner: str) -> Iterator[tuple[str, Table]]:
    if owner in ("furnace", "cyclone"):
        names = case.paths.gas[owner == "cyclone" :][:1] if case.furnace else ()
        yield from ((name, case.components[name]) for name in names)
    elif owner == "exchanger":
        yield from ((name, case.components[name]) for name in case.graph.of_kind(ExternalExchanger))
    elif table := getattr(case, owner):
        yield owner, table


def _ignored(case: Contents) -> Iterator[tuple[str, Table, list[str]]]:
    lists = [_NOT_OF_PARTICLES if case.has_particles else _ONLY_OF_PARTICLES]
    if case.has_particles and any(control.moves_lime for control in case.controls.values()):
        lists.append({"sorbent": "calcium_ratio"})
    if case.furnace and case.furnace.model == "wang":
        lists.append({"furnace": "zones"})
    for by_owner in lists:
        for owner, keys in by_owner.items():
            yield from ((name, table, keys.split()) for name, table in _tables(case, owner))


@lru_cache(maxsize=4)
def ignored_keys(case: Contents) -> frozenset[str]:
    """Dotted, whether the case gives them or not."""
    return frozenset(f"{name}.{key}" for name, _, keys in _ignored(case) for key in keys)


def ignored_note(case: Contents, keys: list[str]) -> Note:
    if case.has_particles:
        return Note(
            "the particle furnace works out what these keys state, and ignores them: {keys}",
            keys=", ".join(keys),
        )
    if case.furnace and case.furnace.model == "particles":
        return Note(
            "zones = 1 is the well-mixed furnace, which ignores {keys}", keys=", ".join(keys)
        )
    return only_of_particles(keys)


def only_of_particles(keys: list[str]) -> Note:
    return Note(
        'this case ignores {keys}, which only model = "particles" reads', keys=", ".join(keys)
    )


def ignored_notes(case: Contents) -> Iterator[Note]:
    """Of the keys that a file gives with other than their default, or that are set."""
    given = {
        f"{name}.{key}"
        for name, table, keys in _ignored(case)
        for key in table.model_fields_set.intersection(keys)
        if getattr(table, key) != type(table).model_fields[key].default
        or case.full_key(f"{name}.{key}") in case.document.overridden
    }
    if given:
        yield ignored_note(case, sorted(given))
