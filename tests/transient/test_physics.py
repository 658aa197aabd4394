"""The boiler in time, against its own steady states, separate models and published figures."""

from functools import cache

import numpy as np
import pytest
from iapws import IAPWS97
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline

import cfbsim
from cfbsim.properties import water
from tests.support import shipped, with_smoke
from tests.transient.driving import BOILERS, drive, log, started, temperatures

CHANGE = {
    "operating.steam_flow": "-30%",
    "fuel.moisture": "*1.15",
    "economizer.factor": "*0.9",
    "operating.steam_temperature": "-=8 K",
}


@pytest.mark.parametrize("pressure", [0.3, 4, 17, 21, 23, 30])
def test_the_volume_of_water_is_that_of_iapws(pressure):
    at = water.isobar(1e6 * pressure)
    for enthalpy in (400, 1200, 1800, 2300, 2900, 3500):
        expected = IAPWS97(P=pressure, h=enthalpy).v
        assert water.volume(at, 1e3 * enthalpy) == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize("control", ["automatic", "manual"])
@pytest.mark.parametrize("name", BOILERS)
def test_with_no_change_nothing_moves(name, control):
    rows = drive(started(name, control), [(7200, {}, 0)], 60)
    for column in temperatures(rows):
        assert (rows[column] - rows[column][0]).abs().max() < 0.05, column


@pytest.mark.parametrize("name", BOILERS)
def test_a_long_run_ends_at_the_steady_state_and_closes_its_balances(name):
    stepper = started(name)
    stepper.set(CHANGE, over=1800)
    stepper.step(10 * 86400)  # the sizes of a bed of sand take days to turn over
    case = shipped(name).with_values(CHANGE)
    steady, found = cfbsim.Stepper(case).values, stepper.values
    assert found["fuel_kg_s"] == pytest.approx(cfbsim.solve(case).fuel_kg_s, rel=2e-3)
    for column in temperatures(steady):
        assert found[column] == pytest.approx(steady[column], abs=1), column
    assert max(stepper.balance.values()) < 1e-6


@pytest.mark.parametrize("name", with_smoke(BOILERS))
@pytest.mark.statistical
def test_a_tenfold_tighter_tolerance_moves_no_temperature_by_half_a_kelvin(name):
    plan = [
        (1500, {"operating.steam_flow": "-30%"}, 900),
        (900, {"fuel.moisture": "*1.2"}, 0),
        (1200, {"operating.steam_flow": "-22%"}, 0),
    ]
    usual = drive(started(name), plan)
    tolerance = cfbsim.Stepper.__init__.__kwdefaults__["tolerance"] / 10
    tight = drive(cfbsim.Stepper(shipped(name), tolerance=tolerance), plan)
    for column in temperatures(usual):
        assert (usual[column] - tight[column]).abs().max() < 0.5, column


def test_the_interval_of_the_rows_moves_nothing():
    plan = [(1800, {"operating.steam_flow": "-30%"}, 600)]
    fine, coarse = (drive(started("reheat_440"), plan, interval) for interval in (1, 60))
    assert fine[::60].equals(coarse)


def saturation(pressures):
    """Splines of iapws against MPa: each phase's density and enthalpy, and the temperature."""
    states = [(IAPWS97(P=p, x=0), IAPWS97(P=p, x=1)) for p in pressures]
    return CubicSpline(pressures, [(w.rho, s.rho, 1e3 * w.h, 1e3 * s.h, w.T) for w, s in states])


def test_the_drums_pressure_is_that_of_astrom_and_bells_two_balances():
    stepper = started("zhundong_100", "manual")
    stepper.set({"operating.fuel_flow": "-25%", "operating.steam_flow": "-5%"})
    drum = stepper._run.plant.components[stepper._run.plant.water.junction].circuit
    volume, metal, mass = drum.volume, drum.metal, drum.mass.amount
    fields = ["raised.pressure", "raised.flow", "heated.flow", "heated.enthalpy", "drained.flow"]
    duties = [(name, "duty") for name in stepper.case.paths.evaporator]
    times, pressure, *flows = log(stepper, 900, *((None, f"water.{f}") for f in fields), *duties)
    table = saturation(np.linspace(5, 12, 15))

    def slopes(time, state):
        steam, feed, fed, blown, *heat = (np.interp(time, times, flow) for flow in flows)
        p, liquid = state
        (rho_w, rho_s, h_w, h_s, _), (dw, ds, dh_w, dh_s, dt) = table(p), table(p, 1)
        vapour = volume - liquid
        by_pressure = liquid * (h_w * dw + rho_w * dh_w) + vapour * (h_s * ds + rho_s * dh_s)
        matrix = [
            [liquid * dw + vapour * ds, rho_w - rho_s],
            [by_pressure - 1e6 * volume + metal * dt, rho_w * h_w - rho_s * h_s],
        ]
        energy = sum(heat) + feed * fed - steam * h_s - blown * h_w
        return np.linalg.solve(matrix, [feed - steam - blown, energy])

    rho_w, rho_s, *_ = table(pressure[0] / 1e6)
    start = pressure[0] / 1e6, (mass - rho_s * volume) / (rho_w - rho_s)
    expected = solve_ivp(slopes, (0, 900), start, t_eval=times, rtol=1e-6).y[0]
    fall = expected[0] - expected[-1]
    assert fall > 2
    assert pressure / 1e6 == pytest.approx(expected, abs=0.02 * fall)


def test_the_linings_layers_are_those_of_a_finely_divided_wall():
    stepper = started("zhundong_100", "manual")
    stepper.set({"operating.fuel_flow": "-30%"})
    run = stepper._run
    bed, layers = run.plant.zones[0], run.plant.components[0].lining.layers
    slots = [run.slot_of(bed, field) for field in ("temperature", "by_solids", "by_radiation")]
    slots += [("furnace", "fluid_in"), *(run.slot_of(layer.heat, "amount") for layer in layers)]
    times, hot, by_solids, by_radiation, cold, *heats = log(stepper, 3600, *slots)
    nodes, conductivity = 60, 2.0
    width = 0.06 / nodes

    def slopes(time, wall):
        gas, film, tubes = (
            np.interp(time, times, x) for x in (hot, by_solids + by_radiation, cold)
        )
        front = (gas - wall[0]) / (1 / film + width / 2 / conductivity)
        back = (wall[-1] - tubes) * 2 * conductivity / width
        return -np.diff(np.r_[front, -conductivity * np.diff(wall) / width, back]) / (2.5e6 * width)

    flux = (hot[0] - cold[0]) / (1 / (by_solids[0] + by_radiation[0]) + 0.06 / conductivity)
    start = cold[0] + flux * width * (np.arange(nodes)[::-1] + 0.5) / conductivity
    wall = solve_ivp(slopes, (0, 3600), start, "LSODA", times, rtol=1e-6).y - 273.15
    assert wall[0, 0] - wall[0, -1] > 100
    for layer, heat, part in zip(layers, heats, np.split(wall, [4, 12, 28]), strict=True):
        assert heat / layer.capacity - 273.15 == pytest.approx(part.mean(axis=0), rel=0.02)


@cache
def astrom_and_bell():
    """Their volumes, metal, steam flow and pressure. They have no sprays; the feed is assumed."""
    values = {"operating.steam_flow": "59.5 kg/s", "operating.steam_pressure": "8.05 MPa(a)"}
    values |= {"drum.fluid_volume": "51 m3", "drum.metal_mass": "140 t"}
    values |= {"drum.water_surface": "20 m2", "drum.blowdown": "0 %"}
    values |= {"furnace.fluid_volume": "37 m3", "furnace.metal_mass": "160 t"}
    values |= {"operating.feedwater_temperature": "230 degC"}
    values |= {"spray_1.setting": "10 t/h", "spray_2.setting": "5 t/h"}
    for name in ("panels", "evaporator_bank"):
        values |= {f"{name}.fluid_volume": "1 L", f"{name}.metal_mass": "1 kg"}
    return cfbsim.Stepper(shipped("zhundong_100").with_values(values), control="manual")


def astrom_and_bell_test():
    """The MPa that the pressure falls in 250 s, and the swell's mm and seconds."""
    low, high = ({"operating.steam_flow": f"{flow} kg/s"} for flow in (52, 67))
    rows = drive(astrom_and_bell().copy(), [(125, low, 0), (250, high, 0)], 1)[125:]
    pressure, level = rows["drum.pressure_MPa"], rows["drum.level_mm"] - rows["drum.level_mm"][0]
    return pressure[0] - pressure[-1], level[:21].max(), level.arg_max()


def test_with_their_volumes_the_drum_gives_astrom_and_bells_measurements():
    assert astrom_and_bell().storage_kg_MPa == pytest.approx(2292, rel=0.05)
    fall, swell, _ = astrom_and_bell_test()
    assert fall == pytest.approx(0.6, rel=0.4)
    assert 0.6 * 50 < swell < 1.4 * 70


@cache
def karlstad():
    plate = {"steam_flow": "28.9 kg/s", "steam_pressure": "67 bar(a)"}
    case = cfbsim.new(**plate, steam_temperature="505 degC", fuel="wood").case
    return case.with_values({"fuel.moisture": "52 %"})


def settling_minutes(load, step):
    """Until each value stays within a tenth of its change, after a step of fuel and air."""
    case = karlstad().with_values({"operating.steam_flow": f"*{load}"})
    flows = dict.fromkeys(("operating.fuel_flow", "operating.air_flow"), f"*{1 + step}")
    rows = drive(cfbsim.Stepper(case, control="manual"), [(3600, flows, 0)])
    found = {}
    for column in (
        "furnace.duty_kW",
        "steam.pressure_MPa",
        "steam.flow_kg_s",
        "furnace.bed_C",
        "furnace.gas_out_C",
        "exit_gas.temperature_C",
    ):
        off = (rows[column] - rows[column][-1]).abs()
        found[column] = rows["time_s"].filter(off > off[0] / 10).max() / 60
    return found


@pytest.mark.parametrize("step", [-0.2, 0.2])
def test_a_boiler_like_karlstads_settles_within_25_minutes(step):
    assert max(settling_minutes(0.8, step).values()) < 25


def following_seconds(name):
    rows = drive(started(name, "manual"), [(3600, {"operating.fuel_flow": "+10%"}, 0)], 1)
    rise = rows["heat_release_kW"] - rows["heat_release_kW"][0]
    return (rise > 0.632 * rise[-1]).arg_max()


@pytest.mark.parametrize(
    ("name", "least", "most"),
    [("industrial_75", 130, 350), ("reheat_440", 60, 160), ("biomass_130", 30, 100)],
)
def test_the_heat_follows_the_fuel_as_fast_as_its_char_burns(name, least, most):
    assert least < following_seconds(name) < most


@pytest.mark.parametrize("name", BOILERS)
def test_a_tripped_boiler_keeps_its_fire_and_its_balances(name):
    stepper = started(name, "manual")
    before = stepper.values
    stepper.set({f"operating.{flow}_flow": 0 for flow in ("fuel", "air", "steam")})
    stepper.step(3600)
    after = stepper.values
    assert 30 < before["furnace.bed_C"] - after["furnace.bed_C"] < 250
    assert after["fuel_kg_s"] == 0
    assert after["steam.flow_kg_s"] < 1e-4 * before["steam.flow_kg_s"]
    assert after["efficiency.dlt964.gross_pct"] is None
    assert max(stepper.balance.values()) < 1e-6


def test_a_change_of_blend_leaves_each_fuel_its_own_char():
    """As wood takes the lead from anthracite, the anthracite's char must not burn as wood's."""
    coal, wood = (shipped(name).document.data["fuel"] for name in ("industrial_75", "biomass_130"))

    def blend(share):
        return {"blend": {"coal": coal | {"share": share}, "wood": wood | {"share": 100 - share}}}

    case = shipped("industrial_75").with_values({"fuel": blend(40)})
    for fuel in (blend(8), wood):
        rows = drive(cfbsim.Stepper(case, control="manual"), [(30, {"fuel": fuel}, 0)], 1)
        assert rows["heat_release_kW"].max() < 1.1 * rows["heat_release_kW"][0]
        assert rows["solids.char_t"][-1] > 0.8 * rows["solids.char_t"][0]


def test_a_fuel_that_is_replaced_ends_at_its_own_steady_state():
    fuel = shipped("reheat_440").document.data["fuel"]
    stepper = started("external_exchanger_1025")
    stepper.set({"fuel": fuel}, over=3600)
    stepper.step(4 * 86400)
    steady = cfbsim.solve(shipped("external_exchanger_1025").with_values({"fuel": fuel}))
    assert stepper.values["solids.char_t"] == pytest.approx(steady.solids.char_t, rel=0.01)
    assert max(stepper.balance.values()) < 1e-6
