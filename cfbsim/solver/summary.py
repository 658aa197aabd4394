"""Figures that no pass needs, worked out once for a converged point."""

import math

from cfbsim.accounting import asme, db21, dlt964, exergy, simple
from cfbsim.accounting.boundary import Ash, Boundary, Output, carbon_free_share, water_output
from cfbsim.base.compiled import kernel
from cfbsim.base.constants import REFERENCE_TEMPERATURE
from cfbsim.combustion.deposits import acid_dew_point
from cfbsim.combustion.sorbent import dose
from cfbsim.combustion.stoichiometry import Analysis, vaporization_heat
from cfbsim.components.plant import AIR, NONE, SCRATCH, Plant, Point
from cfbsim.properties import grid, water


@kernel
def summarise(plant: Plant) -> None:
    point = plant.point
    exit_gas = plant.gases[point.exit]
    point.exit_gas_flow = exit_gas[grid.MASS]
    point.exit_gas_temperature = plant.units[point.exit].gas_out
    point.exit_o2 = exit_gas[grid.O2] / (exit_gas[grid.MOLES] - exit_gas[grid.H2O])
    point.acid_dew_point = acid_dew_point(
        point.operating.site_pressure,
        exit_gas[grid.H2O] / exit_gas[grid.MOLES],
        point.combustion.so3_share * exit_gas[grid.SO2] / exit_gas[grid.MOLES],
    )
    point.economizer_quality = water.quality(
        water.isobar(point.drum_pressure), point.economizer_enthalpy
    )
    point.sorbent_flow = point.sorbent_ratio * point.fuel_flow
    point.heat_retention = 1 / (1 + point.casing_ratio)
    for unit in plant.units:
        if unit.conductance > 0:
            unit.total_area = unit.conductance / unit.coefficient
            unit.mean_difference = unit.duty / unit.conductance
            taken_up = unit.fluid_flow * (unit.enthalpy_out - unit.enthalpy_in)
            unit.mismatch = (taken_up - unit.duty) / unit.duty if unit.duty else 0.0
    _account(plant)


@kernel
def _account(plant: Plant) -> None:
    point, scratch = plant.point, plant.gases[SCRATCH]
    boundary = boundary_of(plant)
    fuel = boundary.fuel
    losses, credits = asme.heats(boundary, REFERENCE_TEMPERATURE, scratch)
    lost, credited = asme.total(losses), asme.total(credits)
    point.lhv_fuel_efficiency = asme.fuel_efficiency(fuel.lhv, lost, credited)
    point.lhv_gross_efficiency = asme.gross_efficiency(fuel.lhv, lost, credited)
    lost = asme.total(asme.on_hhv(losses, boundary))
    point.hhv_fuel_efficiency = asme.fuel_efficiency(fuel.hhv, lost, credited)
    point.hhv_gross_efficiency = asme.gross_efficiency(fuel.hhv, lost, credited)
    lines, outside_heat = dlt964.heats(boundary, dlt964.excess_air(boundary.o2))
    point.dlt_efficiency = asme.gross_efficiency(fuel.lhv, asme.total(lines), outside_heat)
    point.db21_efficiency = 1 - asme.total(db21.losses(boundary, simple.losses(boundary)))
    supplied = point.fuel_flow * exergy.of_fuel(fuel)
    point.exergy_efficiency = boundary.output.exergy / supplied
    point.fuel_per_output = point.fuel_flow / boundary.output.heat


@kernel
def _output(point: Point) -> Output:
    operating = point.operating
    if point.drum == NONE:
        return Output(math.nan, math.nan)
    return water_output(
        operating.ambient_temperature,
        (point.feedwater_pressure, point.feedwater_enthalpy),
        (operating.steam_flow, operating.steam_pressure, point.steam_enthalpy),
        (point.blowdown_flow, point.drum_pressure, point.liquid_enthalpy),
        (point.reheat_flow, point.reheat_inlet_pressure, point.reheat_inlet_enthalpy),
        (point.reheat_flow + point.reheat_spray, point.reheat_pressure, point.reheat_enthalpy),
    )


@kernel
def _as_burnt(f: Analysis) -> Analysis:
    """The fuel that was burnt: the LHV rules, so the HHV is the one that goes with it."""
    hhv = f.lhv + vaporization_heat(f.hydrogen, f.moisture)
    elements = f.carbon, f.hydrogen, f.oxygen, f.nitrogen, f.sulfur
    return Analysis(*elements, f.ash, f.moisture, f.volatiles, f.lhv, hhv, f.rank)


@kernel
def boundary_of(plant: Plant) -> Boundary:
    """What a perfect field test of the solved boiler would record."""
    point, exit_gas = plant.point, plant.gases[plant.point.exit]
    operating, burning = point.operating, point.combustion
    infiltration = heater_leakage = 0.0
    for unit in plant.units:
        if unit.path >= AIR:
            heater_leakage += unit.air_leakage
        else:
            infiltration += unit.air_leakage
    hottest = point.gas_temperature
    for zone in plant.zones:
        hottest = max(hottest, zone.temperature)
    fly, carbon = burning.fly_ash_share, burning.carbon_in_fly_ash
    carbon_free = carbon_free_share(fly, carbon, point.carbon_in_residue)
    casing_loss = point.casing_share * point.fuel.lhv
    measured = point.measured_exit_temperature
    exit_temperature = measured if measured > 0 else point.exit_gas_temperature
    return Boundary(
        fuel=_as_burnt(point.fuel),
        dosing=dose(point.sorbent, point.fuel.sulfur),
        fuel_flow=point.fuel_flow,
        output=_output(point),
        ambient_temperature=operating.ambient_temperature,
        air_temperature=point.air_temperature,
        heater_air_temperature=point.air_temperature,
        fuel_temperature=operating.ambient_temperature,
        humidity=operating.humidity,
        infiltration=infiltration,
        heater_leakage=heater_leakage,
        exit_gas_temperature=exit_temperature,
        o2=point.exit_o2,
        stated_excess_air=math.nan,
        co=exit_gas[grid.CO] / (exit_gas[grid.MOLES] - exit_gas[grid.H2O]),
        h2=0.0,
        ch4=0.0,
        nox=0.0,
        ashes=(
            Ash(fly, carbon_free, carbon, exit_temperature),
            Ash(
                1 - fly, 1 - carbon_free, burning.carbon_in_bottom_ash, point.bottom_ash_temperature
            ),
            Ash(0.0, 0.0, 0.0, operating.ambient_temperature),
        ),
        surface_loss=casing_loss,
        asme_surface_loss=casing_loss,
        drive_energy=0.0,
        furnace_temperature=hottest,
        casing_temperature=db21.CASING_TEMPERATURE,
        feedwater_temperature=point.feedwater_temperature,
        steam_temperature=point.steam_temperature,
    )
