"""The boiler of Wang Shihai et al. (2023), and that paper's equations."""

import math

import pytest
from iapws import IAPWS97

import cfbsim
from tests.support import as_stated, assert_conserves, assert_no_crossing, shipped

POINTS = ["zhundong_design", "zhundong_100", "zhundong_67", "zhundong_50"]
DESIGN = {
    "empty_flue": 724, "evaporator_bank": 644, "mid_superheater": 550,
    "low_superheater": 453, "economizer": 207, "air_heater": 130,
}  # fmt: skip


def test_the_sized_boiler_meets_the_design_temperatures():
    components = cfbsim.solve(shipped("zhundong_design")).components
    assert components["furnace"].bed_C == pytest.approx(860, abs=8)
    for name, temperature in DESIGN.items():
        assert components[name].gas_out_C == pytest.approx(temperature, abs=8)


@pytest.mark.parametrize(("name", "steam"), list(zip(POINTS, (540, 533, 535, 534), strict=True)))
def test_steam_temperature_holds_and_all_is_conserved(name, steam):
    result = cfbsim.solve(shipped(name))
    assert result.steam.temperature_C == pytest.approx(steam, abs=1e-4)
    assert result.components["spray_1"].spray_kg_s > 0
    assert result.components["spray_2"].spray_kg_s > 0
    assert_conserves(result)
    assert_no_crossing(result)


def test_duties_add_up_to_the_steam_tables():
    result = cfbsim.solve(shipped("zhundong_design"))
    drum = result.components["drum"].pressure_MPa
    feed = IAPWS97(P=drum + 0.25, T=158 + 273.15).h
    steam = 325 / 3.6 * (IAPWS97(P=9.911325, T=813.15).h - feed)
    blowdown = 3.25 / 3.6 * (IAPWS97(P=drum, x=0).h - feed)
    duties = sum(part.duty_kW for part in result.components.values() if part.path != "air")
    assert duties == pytest.approx(steam + blowdown, rel=1e-5)


def test_a_bank_meets_the_log_mean_temperature_difference():
    values = {"boiler.superheater_pressure_drop": "0 MPa", "low_superheater.air_leakage": 0}
    bank = cfbsim.solve(shipped("zhundong_design").with_values(values)).components[
        "low_superheater"
    ]
    hot, cold = bank.gas_in_C - bank.fluid_out_C, bank.gas_out_C - bank.fluid_in_C
    log_mean = (hot - cold) / math.log(hot / cold)
    assert bank.mean_difference_K == pytest.approx(log_mean, rel=1e-6)
    assert bank.duty_kW * 1e3 == pytest.approx(bank.k_W_m2K * bank.area_m2 * log_mean, rel=1e-6)


def surface_mean(gas, surface):
    """The steam's temperature averaged over a surface that faces gas at one temperature."""
    first, last = gas - surface.fluid_in_C, gas - surface.fluid_out_C
    return gas - (first - last) / math.log(first / last)


def test_one_zone_gives_the_papers_six_equations():
    case = as_stated("zhundong_design").with_values(
        {
            "furnace.zones": 1,
            "cyclone.efficiency": "99.7 %",
            "cyclone.after_burning": "4 %",
            "boiler.superheater_pressure_drop": "0 MPa",
            "combustion.carbon_in_fly_ash": 0,
            "combustion.carbon_in_bottom_ash": 0,
            "combustion.co": "0 ppm",
            "sorbent": None,
        }
    )
    result = cfbsim.solve(case)
    furnace, panels, platen, cyclone = (
        result.components[name] for name in ("furnace", "panels", "platen", "cyclone")
    )
    stream = {(s.name, s.source): s.enthalpy_kW for s in result.streams}
    fuel, phi = result.fuel_kg_s, result.heat_retention
    ratio, efficiency = result.solids.circulation_ratio, cyclone.efficiency_pct / 100

    assert result.solids.circulation_kg_s == pytest.approx(ratio * fuel * 6.59 / 100)  # (1)
    assert ratio == pytest.approx(0.7 * efficiency / (1 - efficiency))  # (2)
    assert efficiency == pytest.approx(0.997, abs=2e-5)

    air = stream["primary air", "air_heater"] + stream["secondary air", "air_heater"]
    release = fuel * 19110 + air + stream["fuel", "outside"] - stream["bottom ash", "furnace"]
    in_cyclone = 0.04 * fuel * 19110 / release
    solids = stream["solids", "furnace"] - stream["solids", "cyclone"]
    gas_exit, gas_after = stream["flue gas", "furnace"], stream["flue gas", "cyclone"]
    t_exit = furnace.gas_out_C
    assert t_exit == furnace.bed_C
    balance = phi * ((1 - in_cyclone) * release - solids - gas_exit)  # (3)
    transfer = sum(  # (4)
        surface.k_W_m2K * surface.area_m2 * (t_exit - fluid)
        for surface, fluid in (
            (furnace, furnace.fluid_in_C),
            (panels, panels.fluid_in_C),
            (platen, surface_mean(t_exit, platen)),
        )
    )
    assert balance == pytest.approx(transfer / 1e3, rel=1e-6)

    balance = phi * (gas_exit - gas_after + in_cyclone * release + solids)  # (5)
    t_gas, t_wall = cyclone.gas_out_C + 273.15, surface_mean(cyclone.gas_out_C, cyclone) + 273.15
    transfer = 5.670374e-8 * 0.12 * 520 * (t_gas**4 - t_wall**4)  # (6)
    assert balance == pytest.approx(transfer / 1e3, rel=1e-6)


def test_bed_and_exit_part_as_the_load_falls():
    def spread(name):
        furnace = cfbsim.solve(shipped(name)).components["furnace"]
        return furnace.bed_C - furnace.gas_out_C

    assert 0 < spread("zhundong_100") < spread("zhundong_67") < spread("zhundong_50")


def test_size_finds_the_shipped_areas_again_from_far_off(tmp_path, write_case):
    design = shipped("zhundong_design")
    start = write_case(
        '[components]\neconomizer.area = "900 m2"\nplaten.area = "200 m2"\npanels.area = "2000 m2"\n',
        base="zhundong_design",
    )
    sizing = cfbsim.size(cfbsim.load_case(start))
    assert len(sizing.areas_m2) == 8
    for name, area in sizing.areas_m2.items():
        assert area == pytest.approx(design.components[name].area, rel=0.003)
    cfbsim.save(sizing, tmp_path / "sized.toml")
    again = cfbsim.solve(cfbsim.load_case(tmp_path / "sized.toml"))
    assert again.components["economizer"].gas_out_C == pytest.approx(207, abs=0.01)


def test_size_names_a_target_that_no_area_meets():
    case = shipped("zhundong_design").with_values({"targets.economizer.gas_out": "140 degC"})
    with pytest.raises(
        cfbsim.NoSolutionError, match=r"economizer: no area brings economizer\.gas_out"
    ):
        cfbsim.size(case)


# cfbsim's own output, pinned: bed, and then the gas after each surface of DESIGN.
PINNED = {
    "zhundong_design": (859.998, 723.995, 644.001, 550.02, 453.005, 207.006, 130.005),
    "zhundong_100": (873.738, 664.745, 581.394, 508.625, 440.981, 240.988, 159.188),
    "zhundong_67": (815.268, 587.887, 516.838, 465.545, 417.66, 227.564, 146.986),
    "zhundong_50": (800.562, 518.292, 460.223, 427.545, 391.537, 214.031, 135.509),
}


@pytest.mark.parametrize("name", PINNED)
def test_regression_of_the_gas_temperatures(name):
    components = cfbsim.solve(shipped(name)).components
    found = components["furnace"].bed_C, *(components[surface].gas_out_C for surface in DESIGN)
    assert found == pytest.approx(PINNED[name], abs=0.01)
