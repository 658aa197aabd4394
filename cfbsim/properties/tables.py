"""The property tables, read from the cache. Kernels see them as constants."""

import gc
from pathlib import Path

import numpy as np

from cfbsim.base import cache, constants
from cfbsim.base.compiled import Constants, Vector
from cfbsim.base.notes import Note
from cfbsim.properties import grid


def _build() -> tuple[Vector, Vector]:
    cache.log.info(Note("Building the property tables. This happens once."))
    from cfbsim.properties import building

    tables = building.water_table(), building.species_table()
    gc.collect()  # scipy leaves a CoolProp state in a cycle, which CoolProp would lament at exit
    return tables


def _save(folder: Path) -> None:
    water, species = _build()
    np.save(folder / "water.npy", water)
    np.save(folder / "species.npy", species)


def _load() -> tuple[Vector, Vector]:
    sources = [Path(__file__).with_name(f"{name}.py") for name in ("building", "grid", "solids")]
    versions = map(cache.version, ("CoolProp", "numpy", "scipy"))
    key = cache.digest([*sources, Path(constants.__file__)], *versions)
    if folder := cache.cached_folder(f"tables-{key}", _save):
        return np.load(folder / "water.npy"), np.load(folder / "species.npy")
    return _build()


WATER, SPECIES = (Constants(table.tolist()) for table in _load())
# numba cannot cache an array of over 1 MB, and no kernel needs the viscosity.
WATER.compiled_part = np.s_[:, : grid.VISCOSITY]
