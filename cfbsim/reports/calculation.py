"""The customary sheets of a thermal calculation: the summary, the fuel and the gas enthalpies."""

from cfbsim.base import units
from cfbsim.base.constants import ZERO_CELSIUS
from cfbsim.base.fields import unit_of
from cfbsim.base.notes import Name, Note
from cfbsim.base.units import Amount
from cfbsim.combustion import stoichiometry
from cfbsim.combustion.stoichiometry import Analysis
from cfbsim.plant.firing import dosing_of
from cfbsim.plant.state import MOIST_AIR, Plant
from cfbsim.properties import gas, grid
from cfbsim.reports.content import Cell, Column, ReportTable
from cfbsim.results.result import Result

_SUMMARY = {
    "area_m2": Note("Heating surface"),
    "gas_in_C": Note("Gas in"),
    "gas_out_C": Note("Gas out"),
    "gas_kg_s": Note("Gas flow"),
    "gas_velocity_m_s": Note("Gas velocity"),
    "solids_in_C": Note("Solids in"),
    "solids_out_C": Note("Solids out"),
    "fluid_in_C": Note("Fluid in"),
    "fluid_out_C": Note("Fluid out"),
    "fluid_kg_s": Note("Fluid flow"),
    "spray_kg_s": Note("Spray"),
    "position_pct": Note("Position"),
    "mean_difference_K": Note("Mean ΔT"),
    "k_W_m2K": Note("K"),
    "duty_kW": Note("Duty"),
    "mismatch": Note("Mismatch"),
}
_FUEL = {
    "carbon": Note("Carbon"),
    "hydrogen": Note("Hydrogen"),
    "oxygen": Note("Oxygen"),
    "nitrogen": Note("Nitrogen"),
    "sulfur": Note("Sulfur"),
    "ash": Note("Ash"),
    "moisture": Note("Moisture"),
    "lhv": Note("LHV"),
    "hhv": Note("HHV"),
}


def summary(result: Result) -> ReportTable:
    parts = result.components.values()
    rows: list[list[Cell]] = [
        [
            label,
            unit_of(key)[0],
            *(fields.amount(key, 10 if key == "mismatch" else None) for fields in parts),
        ]
        for key, label in _SUMMARY.items()
        if any(key in fields for fields in parts)
    ]
    titles = Note("Quantity"), Note("Unit"), *map(Name, result.components)
    return ReportTable(
        Note("Summary of the thermal calculation"),
        list(map(Column, titles)),
        rows,
        sheet=Note("Summary"),
    )


def fuel_table(fuel: Analysis) -> ReportTable:
    rows: list[list[Cell]] = []
    for name, label in _FUEL.items():
        kind = units.SPECIFIC_ENERGY if name.endswith("hv") else units.PERCENT
        rows.append([label, Amount(getattr(fuel, name), kind), kind])
    titles = Note("Quantity"), Note("Value"), Note("Unit")
    return ReportTable(
        Note("Fuel, as received"), list(map(Column, titles)), rows, sheet=Note("Fuel")
    )


def _theoretical_gas(plant: Plant) -> gas.Mixture:
    """Of one kg of fuel, as far as it burnt."""
    fuel, firing, dosing = plant.inputs.fuel, plant.firing, dosing_of(plant)
    reaction = stoichiometry.react(fuel, dosing, firing.carbon_in_residue)
    co = firing.co * stoichiometry.dry_gas(reaction, plant.air.excess, firing.co)
    products = gas.empty()
    stoichiometry.fill_products(
        products, fuel, dosing, reaction, plant.inputs.operating.humidity, co
    )
    return products


def gas_enthalpies(result: Result) -> ReportTable:
    plant = result.solution.plant
    air = gas.scaled(plant.gases[MOIST_AIR], plant.firing.stoichiometric_air)
    products, fly_ash = _theoretical_gas(plant), gas.empty()
    for mixture in (products, fly_ash):
        gas.add_species(mixture, grid.ASH, plant.firing.fly_ash)

    def plus(other: gas.Mixture, amount: float) -> gas.Mixture:
        total = gas.scaled(other, amount)
        gas.add(total, products, 1.0)
        return total

    mixtures: dict[str, gas.Mixture] = {
        Note("Theoretical gas"): plus(fly_ash, -1),
        Note("Theoretical air"): air,
        Note("Fly ash"): fly_ash,
    }
    for ratio in (result.air.excess_air, result.efficiency.asme_ptc4.excess_air):
        mixtures[Note("Flue gas at α = {ratio:.3f}", ratio=ratio)] = plus(air, ratio - 1)
    rows: list[list[Cell]] = []
    for celsius in range(100, 1600, 100):
        temperature = ZERO_CELSIUS + celsius
        rises = (
            gas.enthalpy(m, temperature) - gas.enthalpy(m, ZERO_CELSIUS) for m in mixtures.values()
        )
        rows.append(
            [
                Amount(temperature, units.TEMPERATURE, 0),
                *(Amount(rise, units.SPECIFIC_ENERGY) for rise in rises),
            ]
        )
    columns = [
        Column(Note("Temperature"), units.TEMPERATURE),
        *(Column(name, units.SPECIFIC_ENERGY) for name in mixtures),
    ]
    return ReportTable(
        Note("Enthalpy from 0 °C, per unit mass of fuel"), columns, rows, sheet=Note("Gas enthalpy")
    )
