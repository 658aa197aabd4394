"""The tables of a run's furnace: its profile, its ashes and its emissions."""

import math
from collections.abc import Iterator

from cfbsim.base.fields import unit_of
from cfbsim.base.notes import Note
from cfbsim.base.units import GRAIN_SIZE, MASS_FLOW, PERCENT, Amount
from cfbsim.case.case import Case
from cfbsim.reports import labels
from cfbsim.reports.content import Cell, Column, ReportTable
from cfbsim.results.result import Result

_MOST_ZONES = 10  # side by side


def particle_tables(result: Result) -> list[ReportTable]:
    return [_profile(result), _ashes(result)] if result.case.has_particles else []


def _profile(result: Result) -> ReportTable:
    zones = result.furnace_zones
    step = math.ceil(len(zones) / _MOST_ZONES)
    numbers = [*range(0, len(zones) - 1, step), len(zones) - 1]
    places = {"top_m": 1, "o2_dry_pct": 1}
    rows: list[list[Cell]] = [
        [label, unit_of(key)[0], *(zones[n].amount(key, places.get(key)) for n in numbers)]
        for key, label in {"top_m": Note("Height"), **labels.PROFILE}.items()
    ]
    titles = Note("Zone"), Note("Unit"), *(str(number + 1) for number in numbers)
    remark = Note("Zone 1 is the bed. The density is a zone's mean, and the rest is at its top.")
    return ReportTable(
        Note("Up the furnace"), list(map(Column, titles)), rows, [remark], Note("Furnace")
    )


def _ashes(result: Result) -> ReportTable:
    solids = result.solids
    rows: list[list[Cell]] = [
        [
            label,
            solids.amount(f"{flow}_kg_s", 0 if flow == "circulation" else None),
            solids.amount(f"{ash}_median_um", 0),
            result.combustion.amount(f"carbon_in_{ash}_pct"),
        ]
        for (ash, label), flow in zip(
            labels.ASHES.items(), ("fly_ash", "circulation", "bottom_ash"), strict=True
        )
    ]
    columns = [
        Column(Note("Solids")),
        Column(Note("Flow"), MASS_FLOW),
        Column(Note("Median size"), GRAIN_SIZE),
        Column(Note("Carbon in it"), PERCENT),
    ]
    remark = Note(
        "The furnace holds {inventory} of ash and {char} of char.",
        inventory=solids.amount("inventory_t"),
        char=solids.amount("char_t", 2),
    )
    return ReportTable(Note("Ashes"), columns, rows, [remark], Note("Furnace"))


def _bases(case: Case) -> tuple[Note, Note, Note]:
    """What the solids, the burn-out and the SO2 rest on."""
    stated, trend, balance = Note("stated"), Note("trend"), Note("balance")
    if not case.has_particles:
        burning = trend if case.reference else stated
        return balance if case.operating.bed_pressure_drop else stated, burning, burning
    if case.sorbent.capture is None:
        return balance, balance, trend
    return balance, balance, trend if case.reference else stated


def bed_and_emissions(result: Result) -> Iterator[ReportTable]:
    case = result.case
    if case.graph.is_section:
        return
    furnace, solids = result.components[case.paths.gas[0]], result.solids
    combustion, emissions = result.combustion, result.emissions
    of_solids, of_burning, of_sulfur = _bases(case)
    ashes = (
        (Note("Fly ash flow"), solids.amount("fly_ash_kg_s"), of_solids),
        (Note("Bottom ash flow"), solids.amount("bottom_ash_kg_s"), of_solids),
        (Note("Carbon in fly ash"), combustion.amount("carbon_in_fly_ash_pct"), of_burning),
    )
    lines = (
        (Note("Primary air"), result.air.amount("primary_kg_s"), None),
        (Note("Bed inventory"), solids.amount("inventory_t"), of_solids),
        (Note("Upper furnace pressure drop"), furnace.amount("upper_pressure_drop_Pa"), None),
        (Note("Make-up sand"), solids.amount("make_up_kg_s") if case.make_up else None, of_solids),
        *(() if case.has_particles else ashes),  # which then have a table of their own
        (Note("Heat released in the cyclone"), combustion.amount("after_burning_kW"), of_burning),
        ("CO", emissions.amount("co_mg_Nm3"), of_burning),
        ("SO2", emissions.amount("so2_mg_Nm3"), of_sulfur),
        ("NOx", emissions.amount("nox_mg_Nm3"), Note("trend")),
        ("N2O", emissions.amount("n2o_mg_Nm3"), Note("trend")),
    )
    titles = Note("Quantity"), Note("Value"), Note("Unit"), Note("From")
    remarks = [
        Note(
            "Emissions are for dry gas at {o2} of O2. A trend rests on assumed constants.",
            o2=Amount(case.combustion.reference_o2, PERCENT, 0),
        )
    ]
    if case.has_particles:
        remarks.append(
            Note("The balances use the constants of [particles], which were not measured here.")
        )
    rows: list[list[Cell]] = [
        [name, value, value.kind, basis] for name, value, basis in lines if value
    ]
    yield ReportTable(Note("Bed and emissions"), list(map(Column, titles)), rows, remarks)
