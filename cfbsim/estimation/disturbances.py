"""What is uncertain at each operating point: its true inputs, and its state of fouling.

A reading is the model at these uncertain inputs, plus its sensor's error. Calibration and
prediction allow for them, reconciliation finds them, and monitoring asks if one has stayed wrong.
"""

from collections.abc import Iterable, Iterator
from functools import lru_cache

from cfbsim.base.constants import LATENT_HEAT
from cfbsim.case.case import Case
from cfbsim.combustion.fuel import PARTICLE_KEYS
from cfbsim.combustion.stoichiometry import Analysis
from cfbsim.components.air_heater import AirHeater
from cfbsim.components.flue import Flue
from cfbsim.components.tube_bank import TubeBank
from cfbsim.estimation.directions import Direction
from cfbsim.files.document import Key
from cfbsim.solver.layout import layout_of

FOULING, MOISTURE, HEATING_VALUE = "fouling", "fuel.moisture", "fuel.lhv"
STEAM_FLOW = "operating.steam_flow"
# Their σ is of the logarithm.
RELATIVE = (STEAM_FLOW, "operating.fuel_flow", "operating.air_flow", HEATING_VALUE)
_DILUTED = sorted(set(Analysis._fields) - {"moisture", "volatiles", "rank", *PARTICLE_KEYS})

# One σ of an input that was measured, and of one that is assumed or comes from a load curve.
_USUAL = {
    "excess_air": (0.025, 0.05),
    "feedwater_temperature": (1.5, 4.0),
    "air_temperature": (2.0, 6.0),
    "fuel_flow": (0.02, 0.05),
    "air_flow": (0.03, 0.05),
    "gas_temperature": (5.0, 12.0),
}


def is_measured(case: Case, name: str) -> bool:
    """Of a key of [operating]."""
    given = getattr(case.operating, name) is not None
    return given and not case.document.is_assumed(("operating", name))


def factors(case: Case, name: str, surfaces: Iterable[str]) -> Direction:
    """One unit of the logarithm of some surfaces' K."""
    slot = layout_of(case).key_slot
    return Direction(name, {slot(("components", surface, "factor")): 1.0 for surface in surfaces})


def disturbances(case: Case, scale: float = 1.0) -> list[Direction]:
    return [unit.scaled(scale * sigma) for unit, sigma in _units_and_sigmas(case) if scale * sigma]


def _units_and_sigmas(case: Case) -> Iterator[tuple[Direction, float]]:
    sizes, slot = case.uncertainty, layout_of(case).key_slot
    names = ["feedwater_temperature", "air_temperature"]
    if case.operating.steam_flow:
        yield operating_input(case, "steam_flow"), sizes.steam_flow
    else:
        names.append("fuel_flow")
    names += ["fuel_flow", "gas_temperature"] if case.graph.is_section else []
    if case.operating.air_key in ("o2", "o2_wet"):
        yield operating_input(case, case.operating.air_key), sizes.o2
    else:
        names.append(case.operating.air_key)
    for name in names:
        measured, unmeasured = _USUAL[name]
        usual, stated = measured if is_measured(case, name) else unmeasured, getattr(sizes, name)
        yield operating_input(case, name), usual if stated is None else stated
    yield _wetter(case), sizes.fuel_moisture
    heats = {slot(("fuel", name)): 1.0 for name in ("lhv", "hhv")}
    yield Direction(HEATING_VALUE, heats), sizes.heating_value
    fouling = [
        name
        for name, part in case.components.items()
        if isinstance(part, Flue | TubeBank) and not isinstance(part, AirHeater)
    ]
    yield factors(case, FOULING, fouling), sizes.fouling
    for name, part in case.components.items():
        if isinstance(part, AirHeater) and (part.bypass or part.mills * part.bypass_per_mill):
            more = {slot(("components", name, "bypass")): 1.0}
            yield Direction(f"{name}.bypass", value=more), sizes.bypass


def operating_input(case: Case, name: str) -> Direction:
    """One unit of a key of [operating], or of whatever stands in for it."""
    keys: list[Key] = [("operating", name)]
    if getattr(case.operating, name) is None:
        keys = [("load_curves", name, end) for end in ("rated", "half")]
        keys = [("operating", "ambient_temperature")] if name == "air_temperature" else keys
    unit, key = dict.fromkeys(map(layout_of(case).key_slot, keys), 1.0), f"operating.{name}"
    return Direction(key, unit) if key in RELATIVE else Direction(key, value=unit)


def _wetter(case: Case) -> Direction:
    """To first order what `with_inerts` does, so that it serves any fuel of a sweep."""
    slot, dry = layout_of(case).key_slot, 1 - case.fuel.as_received.moisture
    return Direction(
        MOISTURE,
        {slot(("fuel", name)): -1 / dry for name in _DILUTED},
        {slot(("fuel", "moisture")): 1.0, slot(("fuel", "lhv")): -LATENT_HEAT / dry},
    )


def calibrated_spread(case: Case) -> list[Direction]:
    """Independent directions that together have the fitted parameters' covariance."""
    fit, layout = case.calibrated, layout_of(case)
    slots = tuple(layout.key_slot(case.full_key(key)) for key in fit.parameters)
    return list(_spread(fit.parameters, slots, fit.spread, fit.logarithmic))


@lru_cache(maxsize=4)
def _spread(
    names: tuple[str, ...],
    slots: tuple[int, ...],
    factor: tuple[tuple[float, ...], ...],
    logarithmic: tuple[bool, ...],
) -> list[Direction]:
    directions = []
    for column, name in enumerate(names):
        rows = range(column, len(slots))
        logarithm = {slots[row]: factor[row][column] for row in rows if logarithmic[row]}
        value = {slots[row]: factor[row][column] for row in rows if not logarithmic[row]}
        directions.append(Direction(f"calibrated.{name}", logarithm, value))
    return directions
