"""Designs a boiler for a nameplate."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cfbsim.base.constants import ZERO_CELSIUS
from cfbsim.base.errors import InputError, NoSolutionError
from cfbsim.base.fields import copied
from cfbsim.base.notes import Note
from cfbsim.base.units import GRAIN_SIZE
from cfbsim.base.version import __version__
from cfbsim.case.case import Case, case_of
from cfbsim.case.tables import RULES
from cfbsim.files.document import FilePath, document_of
from cfbsim.plant.firing import carbon_in_residue
from cfbsim.results.result import Result, solve
from cfbsim.studies.design import DESIGN
from cfbsim.studies.design.budget import duties_of, flows_of, share_out
from cfbsim.studies.design.draft import Basis, Draft
from cfbsim.studies.design.fuels import Supply, read_supply
from cfbsim.studies.design.furnace import USUAL_CUT, by_size, cut_size_after, shape_for
from cfbsim.studies.design.nameplate import Nameplate, read_nameplate
from cfbsim.studies.sizing.sizing import size

_ROUNDS = 5
_EXIT_GAS_C, _WET_GAS_RISE = (150, 132), 25  # small and large boilers; K per unit of moisture
_USUAL_FALL = 25.0  # K from the bed to the cyclone's exit
_PANELS_WORTH = 0.85  # of as much wall


@dataclass(frozen=True)
class Design:
    """A new `case`, and its `result` at full load. `save` writes it as a case file."""

    presentation = DESIGN

    case: Case
    result: Result
    files: list[Path]
    warnings: list[str]

    def to_dict(self) -> dict[str, Any]:
        return copied(
            {
                "name": self.case.name,
                "version": __version__,
                "warnings": self.warnings,
                "result": self.result.to_dict(),
            }
        )

    def to_toml(self, folder: Path) -> str:
        return self.case.document.layers[0].text


def new(
    *,
    steam_flow: str,
    steam_pressure: str,
    steam_temperature: str,
    reheat_temperature: str | None = None,
    feedwater_temperature: str | None = None,
    fuel: FilePath = "bituminous",
) -> Design:
    """A plausible boiler for a nameplate. Each value has its unit, such as "240 t/h".

    `fuel` is "bituminous", "lignite", "anthracite", "wood", or a file that holds a fuel.
    """
    plate = read_nameplate(
        {
            "steam_flow": steam_flow,
            "steam_pressure": steam_pressure,
            "steam_temperature": steam_temperature,
            "reheat_temperature": reheat_temperature,
            "feedwater_temperature": feedwater_temperature,
        }
    )
    supply, sizing = read_supply(fuel), None
    try:
        for _ in range(_ROUNDS):
            last = _with_next_cyclone(sizing.result) if sizing else None
            draft = Draft(_basis(plate, supply, last))
            sizing = size(_case(draft, sizing.areas_m2 if sizing else {}, draft.targets))
    except NoSolutionError as error:
        raise InputError(
            Note(
                '--fuel "{fuel}" gives no working boiler with these steam conditions. Try a drier '
                "fuel, or describe the boiler by hand. The design stopped at {reason}.",
                fuel=str(fuel),
                reason=error.note,
            )
        ) from None
    assert sizing
    result = solve(_case(draft, sizing.areas_m2))
    notes = [] if plate.temperature else [Note("the steam is taken as saturated")]
    return Design(result.case, result, supply.files, [*notes, *supply.notes, *result.warnings])


def _case(draft: Draft, areas: dict[str, float], targets: object = None) -> Case:
    document = document_of(draft.text(areas), "the new case", RULES)
    return case_of(document.with_values({("targets",): targets}) if targets else document)


def _with_next_cyclone(last: Result) -> Result:
    """At the same bed temperature, so that the back pass is planned for the gas that it gets."""
    furnace, before = last.components["furnace"], vars(last.case.components["cyclone"])["cut_size"]
    fall = furnace.bed_C - furnace.gas_out_C
    after = cut_size_after(before, furnace.upper_pressure_drop_Pa, fall)
    if math.isclose(after, before):
        return last
    targets = {"furnace.bed": f"{furnace.bed_C} degC"}
    changes = {"cyclone.cut_size": GRAIN_SIZE.write(after), "targets": targets}
    return size(last.case.with_values(changes)).result


def _basis(plate: Nameplate, supply: Supply, last: Result | None) -> Basis:
    """Each round takes the fuel flow and the hot gas from the boiler that the last one gave."""
    duties = duties_of(plate)
    fuel_flow, walls, carbon, cut_size = None, None, 0.0, USUAL_CUT
    furnace_exit = cyclone_exit = ZERO_CELSIUS + supply.firing.bed_C - _USUAL_FALL
    if last:
        solved, fuel_flow, burnt = last.components, last.fuel_kg_s, last.combustion
        furnace_exit = ZERO_CELSIUS + solved["furnace"].gas_out_C
        cyclone_exit = ZERO_CELSIUS + solved["cyclone"].gas_out_C
        built = {name: vars(component) for name, component in last.case.components.items()}
        walls = built["furnace"]["area"] + _PANELS_WORTH * built.get("panels", {}).get("area", 0.0)
        cut_size = built["cyclone"]["cut_size"]
        in_ashes = burnt.carbon_in_fly_ash_pct, burnt.carbon_in_bottom_ash_pct
        carbon = carbon_in_residue(last.solids.fly_ash_share_pct / 100, *in_ashes) / 100
    flows = flows_of(supply, duties, fuel_flow, carbon)
    exit_gas = by_size(duties.whole, *_EXIT_GAS_C) + _WET_GAS_RISE * supply.analysis.moisture
    budget = share_out(plate, duties, flows, cyclone_exit, ZERO_CELSIUS + exit_gas)
    shape = shape_for(duties.whole, flows.gas, supply.firing)
    hot_end = furnace_exit, cyclone_exit, walls, cut_size
    return Basis(plate, supply, duties, flows, budget, shape, *hot_end)
