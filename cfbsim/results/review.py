"""Warnings about a solved point."""

import math
from collections.abc import Iterator
from functools import lru_cache

from cfbsim.accounting.condensation import condensation_notes
from cfbsim.base.constants import ZERO_CELSIUS
from cfbsim.base.fields import Fields
from cfbsim.base.notes import Note
from cfbsim.base.units import GRAIN_SIZE, PERCENT, POWER, TEMPERATURE, Amount
from cfbsim.case.case import Case
from cfbsim.case.fitted_fuel import other_fuel_notes
from cfbsim.case.fuels.blends import blended_notes
from cfbsim.case.graph import Graph
from cfbsim.case.ignored import ignored_keys, ignored_notes
from cfbsim.case.measured import contradiction_notes
from cfbsim.components.air_heater import AirHeater
from cfbsim.components.base import idle_notes
from cfbsim.components.cyclone import Cyclone
from cfbsim.components.surface import Surface
from cfbsim.plant.operating import Operating
from cfbsim.plant.paths import STEAM_PATHS
from cfbsim.plant.state import Plant
from cfbsim.results.limits import Checked, checks, needs
from cfbsim.solver.layout import layout_of

_KELVIN_SLIP = 70.0
_NOTABLE_DUTY = 1e-4  # of the boiler's
_MUCH_CO = 2e-3  # it costs about a point of efficiency


def verdicts(case: Case, plant: Plant) -> list[Checked]:
    """On each limit and screen, for a single point."""
    oxides = case.fuel.ash_analysis  # which the buffer does not hold
    sodium = Checked(
        "sodium_fouling",
        "fuel.ash_analysis.Na2O",
        oxides.sodium_excess(case.fuel.lacking) if oxides else math.nan,
        PERCENT,
        lambda: Note(
            "fuel: the ash's sodium marks it as strongly fouling; K does not allow for that"
        ),
    )
    return [sodium, *checks(case, plant.buffer.item)]


def not_checked(case: Case, found: list[Checked]) -> Fields:
    """The flags that a table would leave empty, each with what it needs."""
    raised = {check.flag for check in found if check.is_crossed}
    flags = [check.flag for check in found if check.is_unchecked and check.flag not in raised]
    return needs(case, flags, case.fuel.lacking)


def review(case: Case, plant: Plant, found: list[Checked]) -> Iterator[Note]:
    yield from case.document.notes
    yield from blended_notes(case.document.data["fuel"])
    for table in (case.fuel, case.operating, case.combustion, case.sorbent):
        yield from table.notes()
    if not case.reference:
        yield from case.sorbent.shortage()
    if not case.graph.routes["reheat"]:
        keys = [key for key in Operating.model_fields if key.startswith("reheat")]
        yield from idle_notes("operating", case.operating, keys)
    yield from _furnace_notes(case, plant)
    yield from _datasheet_notes(case.graph)
    if case.calibrated.parameters and "input_scale" not in case.calibrated.model_fields_set:
        yield Note("this calibration's intervals leave out the uncertain inputs; calibrate again")
    yield from other_fuel_notes(case)
    if case.graph.is_section and not case.graph.of_kind(AirHeater):
        yield Note("this section has no air heater, so its efficiencies are not the boiler's")
    yield from _equipment_notes(case)
    yield from price_notes(case, plant)
    yield from (check.note() for check in found if check.is_crossed)
    yield from condensation_notes(
        plant.accounts.exit_gas_temperature, plant.accounts.water_dew_point
    )
    yield from contradiction_notes(case)
    for name, (sensor, given, *_) in case.measured.items():
        miss = plant.buffer.item(layout_of(case).sensor_slot(sensor)) - given
        if sensor.kind is TEMPERATURE and abs(miss - ZERO_CELSIUS) < _KELVIN_SLIP:
            yield Note("{name} is measured some 273 K too low; is it °C typed as K?", name=name)
    for name, component in case.components.items():
        state = plant.components[case.graph.index[name]]
        yield from _idle_notes(case.graph)[name]
        yield from component.review(name, plant, state)
        if state.duty < -_NOTABLE_DUTY * plant.solving.heat_scale:
            yield Note(
                "{name}: the fluid is hotter than the gas, and gives {duty} back to it",
                name=name,
                duty=Amount(-state.duty, POWER),
            )


def stand_in_notes(case: Case) -> Iterator[Note]:
    """Where the furnace needs something of the fuel that its analysis does not give."""
    if case.fuel.volatiles_daf is None and (case.finds_burnout or case.has_inventory):
        yield Note(
            "fuel: volatiles_daf is not given, and is estimated at {value}; the burn-out follows "
            "it",
            value=Amount(case.fuel.as_received.volatiles, PERCENT, 0),
        )
    if "CaO" in case.fuel.lacking and case.reference and case.reference.fuel.as_received.lime > 0:
        yield Note("fuel: CaO is missing, and lime that is not known captures no sulfur")


def _furnace_notes(case: Case, plant: Plant) -> Iterator[Note]:
    operating, air = case.operating, plant.air
    yield from stand_in_notes(case)
    yield from ignored_notes(case)
    is_stated = getattr(operating, operating.air_key) and not operating.air_flow
    if is_stated and air.excess > air.asked_excess + 1e-3:
        yield Note(
            "the primary air raises the excess air ratio from the stated {asked:.2f} to "
            "{found:.2f}",
            asked=air.asked_excess,
            found=air.excess,
        )
    if operating.primary_air_share and air.primary_share > air.asked_share + 1e-3:
        yield Note(
            "the least primary air raises its share from the stated {asked} to {found}",
            asked=Amount(air.asked_share, PERCENT, 0),
            found=Amount(air.primary_share, PERCENT, 0),
        )
    if ignored_keys(case).intersection(case.calibrated.parameters):
        yield Note("this calibration was made with another furnace model; calibrate again")
    if case.has_particles:
        yield from _anchor_notes(case)
        if plant.firing.co > _MUCH_CO:
            yield Note(
                "the furnace leaves {co} of CO in the gas; the fire is short of air, or too cool",
                co=Amount(plant.firing.co, PERCENT),
            )
    elif case.has_inventory:
        for name in case.graph.of_kind(Cyclone):
            yield from idle_notes(name, case.components[name], ["efficiency"])
    elif case.make_up and not operating.bed_pressure_drop:
        yield Note("make_up has no effect without operating.bed_pressure_drop")
    if case.limits.nox and not (case.reference and case.reference.nox):
        yield Note("limits.nox has no effect without reference.nox")


def _anchor_notes(case: Case) -> Iterator[Note]:
    """A stated capture holds for the stone and the cyclone of its test."""
    if case.reference and case.sorbent.capture is not None:
        cut_size = getattr(case.components[case.paths.gas[1]], "cut_size", None)
        for key, now in (("sorbent_size", case.sorbent.size), ("cut_size", cut_size)):
            then = getattr(case.reference, key)
            if key not in case.reference.model_fields_set and now != then:
                yield Note(
                    "sorbent.capture is taken to be from a test with reference.{key} = {size}; "
                    "give that key",
                    key=key,
                    size=GRAIN_SIZE.write(then),
                )


def _equipment_notes(case: Case) -> Iterator[Note]:
    if case.fans and not (case.operating.bed_pressure_drop or case.has_particles):
        yield Note("fans: without operating.bed_pressure_drop, the bed's is assumed to be 8 kPa")
    for name, component in case.components.items():
        if isinstance(component, Surface) and case.graph.path_of.get(name) not in STEAM_PATHS:
            yield from idle_notes(name, component, ["metal_limit"])


def unpriced_notes(case: Case, uses_limestone: bool, uses_sand: bool) -> Iterator[Note]:
    used = {
        "limestone": uses_limestone,
        "sand": uses_sand,
        "ash_disposal": True,
        "power": bool(case.fans),
    }
    missing = [
        f"prices.{item}"
        for item, is_used in used.items()
        if is_used and getattr(case.prices, item, None) is None
    ]
    if missing:
        yield Note("the cost leaves out what has no price: {keys}", keys=", ".join(missing))


def price_notes(case: Case, plant: Plant) -> Iterator[Note]:
    accounts = plant.accounts
    if case.is_priced and math.isnan(accounts.cost):
        yield Note("prices.fuel is missing, so there is no cost")
    elif case.is_priced:
        yield from unpriced_notes(case, accounts.sorbent_flow > 0, accounts.make_up_flow > 0)
    if case.fuel.price is not None and ("prices", "fuel") in case.document.overridden:
        yield Note("{name}: {key} has no effect beside the other keys", name="prices", key="fuel")


@lru_cache(maxsize=16)
def _idle_notes(graph: Graph) -> dict[str, list[Note]]:
    parts = graph.components.items()
    return {name: list(idle_notes(name, part, part.idle_keys())) for name, part in parts}


@lru_cache(maxsize=16)
def _datasheet_notes(graph: Graph) -> list[Note]:
    keys = [
        f"{name}.{part.missing_reference}"
        for name, part in graph.components.items()
        if isinstance(part, Surface) and part.missing_reference
    ]
    note = Note(
        "a datasheet's k follows the load alone, and not the air or the fuel, until you give "
        "{keys}; take them from a run at the datasheet's point",
        keys=", ".join(keys),
    )
    return [note] if keys else []
