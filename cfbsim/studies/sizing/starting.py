"""First guesses of the areas that a case leaves out. They only start the search."""

from collections import Counter

from cfbsim.case.case import Case

_HEAT = 2.6e6  # J that one kg of steam usually takes up
# Each path's share of that heat. They are on the low side, where a boiler still has a steady state.
_SHARES = {"water": 0.08, "evaporator": 0.5, "steam": 0.2, "reheat": 0.12}
_AIR_SHARE, _ENCLOSURE_SHARE = 0.07, 0.015
_FLUXES = {"furnace": 75e3, "panel": 60e3, "external_exchanger": 70e3, "air_heater": 2e3}  # W/m²
_BANK_FLUX, _ECONOMIZER_FLUX = 20e3, 10e3
_ENCLOSURES = ("wall", "flue", "cyclone")


def starting_areas(case: Case) -> dict[str, float]:
    paths = {
        name: path
        for name, path in case.graph.path_of.items()
        if case.components[name].has_surface and case.components[name].type not in _ENCLOSURES
    }
    sharing, heat = Counter(paths.values()), _HEAT * case.boiler.rated_steam_flow
    areas = {}
    for name in case.unsized:
        path, kind = paths.get(name), case.components[name].type
        share = _SHARES.get(path, _AIR_SHARE) / sharing[path] if path else _ENCLOSURE_SHARE
        if path == "evaporator" and kind == "tube_bank":
            share = 2 * _ENCLOSURE_SHARE
        flux = _FLUXES.get(kind, _ECONOMIZER_FLUX if path == "water" else _BANK_FLUX)
        areas[name] = max(share * heat / flux, 1.0)
    return areas
