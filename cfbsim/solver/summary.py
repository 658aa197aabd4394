"""Figures that no pass needs, worked out once for a converged point."""

import math

from cfbsim.accounting import asme, db21, dlt964, exergy, simple
from cfbsim.accounting.boundary import (
    Ash,
    Boundary,
    Flow,
    Output,
    carbon_free_share,
    less_spray,
    water_output,
)
from cfbsim.base.compiled import given_or, kernel
from cfbsim.base.constants import M_NO2, REFERENCE_TEMPERATURE
from cfbsim.combustion import trends
from cfbsim.combustion.deposits import acid_dew_point, water_dew_point
from cfbsim.combustion.stoichiometry import Analysis, vaporization_heat
from cfbsim.components.metal import find_metal
from cfbsim.components.registry import finish_component
from cfbsim.components.surface import SurfaceState, surface_at
from cfbsim.plant.firing import dosing_of
from cfbsim.plant.paths import AIR
from cfbsim.plant.point import NONE, Fluid
from cfbsim.plant.prices import TONNES_A_DAY, costs_of, priced_total
from cfbsim.plant.state import SCRATCH, Plant, has_furnace
from cfbsim.properties import gas, grid, water
from cfbsim.solver import draught
from cfbsim.solver.emissions import measure_emissions


@kernel
def summarise(plant: Plant) -> None:
    inputs, firing, accounts = plant.inputs, plant.firing, plant.accounts
    exit_gas = plant.gases[accounts.exit]
    accounts.exit_gas_flow = exit_gas[grid.MASS]
    accounts.exit_gas_temperature = plant.components[accounts.exit].gas_out
    measure_emissions(plant)
    accounts.exit_o2_wet = exit_gas[grid.O2] / exit_gas[grid.MOLES]
    accounts.acid_dew_point = acid_dew_point(
        inputs.operating.site_pressure,
        exit_gas[grid.H2O] / exit_gas[grid.MOLES],
        inputs.combustion.so3_share * exit_gas[grid.SO2] / exit_gas[grid.MOLES],
    )
    vapour = inputs.operating.site_pressure * exit_gas[grid.H2O] / exit_gas[grid.MOLES]
    accounts.water_dew_point = water_dew_point(vapour)
    accounts.economizer_quality = water.quality(
        water.isobar(plant.water.heated.pressure), plant.water.heated.enthalpy
    )
    accounts.sorbent_flow = firing.sorbent_ratio * firing.fuel_flow
    accounts.make_up_flow = firing.sand * firing.fuel_flow
    accounts.fly_ash_flow = firing.fly_ash * firing.fuel_flow
    accounts.bottom_ash_flow = firing.bottom_ash * firing.fuel_flow
    accounts.heat_retention = 1 / (1 + firing.casing_ratio)
    accounts.nox = accounts.n2o = math.nan  # unless the furnace finds them
    for component in plant.components:
        component.draught = (
            0.0 if component.upstream == NONE else plant.components[component.upstream].draught
        )
        finish_component(plant, component)
        if component.has_surface:
            _describe(surface_at(plant, component.index))
            find_metal(surface_at(plant, component.index))
    draught.finish(plant)
    pure = trends.as_reported(1.0, M_NO2, accounts.exit_o2, inputs.combustion.reference_o2)
    accounts.exit_nox = accounts.nox / pure
    _account(plant)


@kernel
def _describe(surface: SurfaceState) -> None:
    if surface.conductance > 0:
        surface.total_area = surface.conductance / surface.coefficient
        surface.mean_difference = surface.duty / surface.conductance
        taken_up = surface.fluid_flow * (surface.enthalpy_out - surface.enthalpy_in)
        surface.mismatch = (taken_up - surface.duty) / surface.duty if surface.duty else 0.0


@kernel
def _account(plant: Plant) -> None:
    accounts, firing, scratch = plant.accounts, plant.firing, plant.gases[SCRATCH]
    boundary = boundary_of(plant)
    fuel = boundary.fuel
    losses, credits = asme.heats(boundary, REFERENCE_TEMPERATURE, scratch)
    lost, credited = asme.total(losses), asme.total(credits)
    accounts.lhv_fuel_efficiency = asme.fuel_efficiency(fuel.lhv, lost, credited)
    accounts.lhv_gross_efficiency = asme.gross_efficiency(fuel.lhv, lost, credited)
    lost = asme.total(asme.on_hhv(losses, boundary))
    accounts.hhv_fuel_efficiency = asme.fuel_efficiency(fuel.hhv, lost, credited)
    accounts.hhv_gross_efficiency = asme.gross_efficiency(fuel.hhv, lost, credited)
    lines, outside_heat = dlt964.heats(boundary, dlt964.excess_air(boundary.o2))
    accounts.dlt_efficiency = asme.gross_efficiency(fuel.lhv, asme.total(lines), outside_heat)
    own_use = plant.draught.power / (firing.fuel_flow * (fuel.lhv + outside_heat))
    accounts.net_efficiency = accounts.dlt_efficiency - own_use
    accounts.db21_efficiency = 1 - asme.total(db21.losses(boundary, simple.losses(boundary)))
    supplied = firing.fuel_flow * exergy.of_fuel(fuel)
    accounts.exergy_efficiency = boundary.output.exergy / supplied
    accounts.fuel_per_output = firing.fuel_flow / boundary.output.heat
    _price(plant)
    accounts.cost_per_output = accounts.cost_per_day / boundary.output.heat


@kernel
def _price(plant: Plant) -> None:
    """A coil's steam counts as the fuel that has its heat."""
    accounts, inputs, costs = plant.accounts, plant.inputs, plant.accounts.costs
    steam = plant.water.delivered
    fuel = plant.firing.fuel_flow + given_or(plant.draught.coil_duty, 0.0) / inputs.fuel.lhv
    costs.fuel, costs.limestone, costs.sand, costs.ash_disposal, costs.power = parts = costs_of(
        inputs.prices,
        inputs.fuel_price,
        fuel / steam,
        accounts.sorbent_flow / steam,
        accounts.make_up_flow / steam,
        (accounts.fly_ash_flow + accounts.bottom_ash_flow) / steam,
        given_or(plant.draught.power, 0.0) / steam,
    )
    accounts.cost = priced_total(parts)
    accounts.cost_per_day = accounts.cost * steam * TONNES_A_DAY


@kernel
def _flow(fluid: Fluid) -> Flow:
    return fluid.flow, fluid.pressure, fluid.enthalpy


@kernel
def _output(plant: Plant) -> Output:
    if not has_furnace(plant):
        return Output(math.nan, math.nan)
    ends, ambient = plant.water, plant.inputs.operating.ambient_temperature
    feed = ends.feed.pressure, ends.feed.enthalpy
    output = water_output(
        ambient,
        feed=feed,
        steam=_flow(ends.steam),
        blowdown=_flow(ends.drained),
        cold_reheat=_flow(ends.cold_reheat),
        hot_reheat=_flow(ends.hot_reheat),
    )
    for component in plant.components:
        if (
            component.injected > 0
            and component.spray_enthalpy != feed[1]
            and not component.is_tapped
        ):
            output = less_spray(
                output, (component.injected, feed[0], component.spray_enthalpy), feed, ambient
            )
    return output


@kernel
def _as_burnt(f: Analysis) -> Analysis:
    """The fuel that was burnt: the LHV rules, so the HHV is the one that goes with it."""
    hhv = f.lhv + vaporization_heat(f.hydrogen, f.moisture)
    return Analysis(
        carbon=f.carbon,
        hydrogen=f.hydrogen,
        oxygen=f.oxygen,
        nitrogen=f.nitrogen,
        sulfur=f.sulfur,
        ash=f.ash,
        moisture=f.moisture,
        volatiles=f.volatiles,
        lhv=f.lhv,
        hhv=hhv,
        rank=f.rank,
        chlorine=f.chlorine,
        lime=f.lime,
        alkali=f.alkali,
        iron=f.iron,
        least_chlorine=f.least_chlorine,
        least_alkali=f.least_alkali,
        least_iron=f.least_iron,
        lacks_sulfur=f.lacks_sulfur,
        lacks_nitrogen=f.lacks_nitrogen,
        lacks_lime=f.lacks_lime,
        size=f.size,
        soft_ash_share=f.soft_ash_share,
        reactivity=f.reactivity,
    )


@kernel
def boundary_of(plant: Plant) -> Boundary:
    """What a perfect field test of the solved boiler would record."""
    inputs, firing, accounts = plant.inputs, plant.firing, plant.accounts
    exit_gas = plant.gases[accounts.exit]
    operating = inputs.operating
    infiltration = heater_leakage = 0.0
    for component in plant.components:
        if component.path >= AIR:
            heater_leakage += component.leakage
        else:
            infiltration += component.leakage
    hottest = plant.components[0].gas_out
    for zone in plant.zones:
        hottest = max(hottest, zone.temperature)
    fly, carbon = firing.fly_ash_share, firing.carbon_in_fly_ash
    carbon_free = carbon_free_share(fly, carbon, firing.carbon_in_residue)
    casing_loss = firing.casing_share * inputs.fuel.lhv
    measured = inputs.measured_exit_temperature
    exit_temperature = measured if measured > 0 else accounts.exit_gas_temperature
    return Boundary(
        fuel=_as_burnt(inputs.fuel),
        dosing=dosing_of(plant),
        fuel_flow=firing.fuel_flow,
        output=_output(plant),
        ambient_temperature=operating.ambient_temperature,
        air_temperature=plant.air.temperature,
        heater_air_temperature=plant.air.temperature,
        fuel_temperature=operating.ambient_temperature,
        humidity=operating.humidity,
        infiltration=infiltration,
        heater_leakage=heater_leakage,
        exit_gas_temperature=exit_temperature,
        o2=accounts.exit_o2,
        stated_excess_air=math.nan,
        co=gas.dry_share(exit_gas, grid.CO),
        h2=0.0,
        ch4=0.0,
        nox=0.0,
        ashes=(
            Ash(fly, carbon_free, carbon, exit_temperature),
            Ash(
                1 - fly,
                1 - carbon_free,
                firing.carbon_in_bottom_ash,
                plant.solids.bottom_ash_temperature,
            ),
            Ash(0.0, 0.0, 0.0, operating.ambient_temperature),
        ),
        surface_loss=casing_loss,
        asme_surface_loss=casing_loss,
        drive_energy=0.0,
        furnace_temperature=hottest,
        casing_temperature=db21.CASING_TEMPERATURE,
        feedwater_temperature=plant.water.feed.temperature,
        steam_temperature=plant.water.steam.temperature,
    )
