"""Draught, fans, fins, tube metal and sprays."""

import math
import re

import ht
import numpy as np
import pytest
from fluids import AirCooledExchanger, friction_factor
from iapws import IAPWS97

import cfbsim
from cfbsim.combustion.deposits import water_dew_point
from cfbsim.components.metal import mid_wall_rise
from cfbsim.heat_transfer import fins, friction
from cfbsim.plant.fans import Fan, shaft_power
from cfbsim.properties import gas
from tests.support import assert_conserves, assert_no_crossing, assert_second_law, at_load, shipped

WHOLE = [
    "zhundong_100",
    "reheat_440",
    "industrial_75",
    "biomass_130",
    "external_exchanger_1025",
    "supercritical_1296",
]
REHEAT = shipped("reheat_440")


def solve(case=REHEAT, **values):
    return cfbsim.solve(
        case.with_values({key.replace("__", "."): value for key, value in values.items()})
    )


@pytest.mark.parametrize("reynolds", [2e3, 4e3, 8e3, 1.1e4])
@pytest.mark.parametrize(
    ("across", "along"),
    [
        (1.5, 1.5),
        (2, 2),
        (2.25, 2.25),
        (2.5, 2.5),
        (2.5, 2),
        (2, 1.5),
        (1.6, 1.4),
        (2.2, 1.7),
        (2, 2.5),
    ],
)
def test_a_rows_drop_agrees_with_ht(reynolds, across, along):
    """ht takes equal pitches for in-line, and its chart for staggered banks runs away above this range."""
    row = friction.inline_row if across == along else friction.staggered_row
    assert row(reynolds, across, along) == pytest.approx(
        ht.dP_Zukauskas(reynolds, 1, across, along, 1, 2, 1), rel=0.15
    )


def mean_gas(result, name):
    """Density, viscosity, conductivity and heat capacity of the gas round a bank."""
    bank, mixture = (
        result.components[name],
        result.solution.plant.gases[result.case.graph.index[name]],
    )
    mean = (bank.gas_in_C + bank.gas_out_C) / 2 + 273.15
    density = bank.gas_kg_s / gas.volume(mixture, mean, 101325)
    return density, *(
        own(mixture, mean) for own in (gas.viscosity, gas.conductivity, gas.specific_heat)
    )


def test_a_banks_rows_follow_from_its_area():
    result = solve(low_superheater__transverse_pitch="84 mm")
    bank, (density, viscosity, *_) = (
        result.components["low_superheater"],
        mean_gas(result, "low_superheater"),
    )
    rows = bank.area_m2 / (math.pi * 0.042 * 26 / (0.084 - 0.042))
    speed = bank.gas_velocity_m_s
    expected = ht.dP_Zukauskas(
        density * speed * 0.042 / viscosity, rows, 0.084, 0.084, 0.042, density, speed
    )
    assert bank.gas_pressure_drop_Pa == pytest.approx(expected, rel=0.15)


def test_tube_friction_agrees_with_colebrook():
    assert friction.tube(1e4, 6, 0.037, 1) == pytest.approx(
        friction_factor(1e4, 0.2 / 37) * 6 / 0.037 + 1.5, rel=0.04
    )


@pytest.mark.parametrize("arrangement", ["inline", "staggered"])
@pytest.mark.parametrize(
    ("outer", "thickness", "pitch"), [(58, 1.5, 12.5), (62, 1.2, 8), (70, 2, 10), (52, 1, 6)]
)
def test_spiral_fins_agree_with_ht(arrangement, outer, thickness, pitch):
    along = 0.08 if arrangement == "inline" else 0.07
    values = {
        "fins": "spiral",
        "fin_diameter": f"{outer} mm",
        "fin_thickness": f"{thickness} mm",
        "fin_pitch": f"{pitch} mm",
    }
    values |= {
        "arrangement": arrangement,
        "longitudinal_pitch": f"{along} m",
        "thermal_efficiency": 1,
        "tubes": None,
        "air_leakage": 0,
        "area": "1500 m2",
    }
    result = solve(**{f"economizer__{key}": value for key, value in values.items()})
    bank, (density, viscosity, conductivity, capacity) = (
        result.components["economizer"],
        mean_gas(result, "economizer"),
    )
    shape = AirCooledExchanger(
        tube_rows=10, tube_passes=1, tubes_per_row=50, tube_length=5, tube_diameter=0.032, fin_thickness=thickness / 1e3,
        fin_interval=pitch / 1e3, fin_diameter=outer / 1e3, pitch_normal=0.08, pitch_parallel=along,
    )  # fmt: skip
    expected = ht.h_Ganguli_VDI(
        m=bank.gas_kg_s, A=shape.A, A_min=34, A_increase=shape.A_increase, A_fin=shape.A_fin, A_tube_showing=shape.A_tube_showing,
        tube_diameter=0.032, fin_diameter=outer / 1e3, fin_thickness=thickness / 1e3, bare_length=shape.bare_length,
        pitch_parallel=along, pitch_normal=0.08, tube_rows=10, rho=density, Cp=capacity, mu=viscosity, k=conductivity, k_fin=35,
    )  # fmt: skip
    assert bank.k_W_m2K == pytest.approx(expected, rel=0.03)
    assert_conserves(result)


def test_finned_drop_and_the_worked_fins_of_the_formula_sheet():
    expected = ht.dP_ESDU_high_fin(m=0.55 * 11.48, A_min=1, A_increase=4.739, flow_area_contraction_ratio=0.5, tube_diameter=0.038, pitch_parallel=0.08, pitch_normal=0.09, tube_rows=10, rho=0.55, mu=0.55 * 11.48 * 0.038 / 8000)  # fmt: skip
    assert friction.finned_bank(
        8000, 90 / 38, 80 / 38, 10, 4.739, 0.5
    ) * 0.55 * 11.48**2 / 2 == pytest.approx(expected)
    square = fins.equivalent_height(0.038, fins.rectangle_ratio(0.038, 0.08, 0.08))
    assert fins.efficiency(44.45, 45, 0.0025, square) == pytest.approx(0.767, abs=1e-3)
    assert fins.efficiency(70, 45, 0.004, 0.025) == pytest.approx(0.864, abs=1e-3)


def test_each_kind_of_fin_takes_more_heat_from_the_same_tubes():
    plain = solve().components["economizer"]
    membrane = solve(economizer__fins="membrane", economizer__fin_thickness="3 mm").components[
        "economizer"
    ]
    sizes = {
        "economizer__fin_width": "70 mm",
        "economizer__fin_length": "58 mm",
        "economizer__fin_pitch": "16 mm",
    }
    plates = solve(economizer__fins="h", economizer__fin_thickness="2 mm", **sizes).components[
        "economizer"
    ]
    assert plain.k_W_m2K < membrane.k_W_m2K / 1.3 < plates.k_W_m2K / 1.5
    assert plates.gas_pressure_drop_Pa > plain.gas_pressure_drop_Pa
    with pytest.raises(
        cfbsim.InputError, match=r"fin_diameter.*between the tube's diameter and its pitch"
    ):
        solve(
            economizer__fins="spiral",
            economizer__fin_thickness="2 mm",
            economizer__fin_pitch="9 mm",
            economizer__fin_diameter="90 mm",
        )


def test_a_fans_power_is_that_of_adiabatic_compression():
    """The worked example: 50 m³/s by 15 kPa at 80 %."""
    assert shaft_power(Fan(efficiency="80 %"), 1.0, 50, 101325, 15e3) == pytest.approx(
        892e3, rel=1e-3
    )


@pytest.mark.parametrize("name", WHOLE)
def test_every_whole_boiler_has_fans_and_metal_temperatures(name):
    result = cfbsim.solve(shipped(name))
    assert 0.005 < result.fans.power_kW / result.efficiency.input_output.output_kW < 0.03
    fuel_heat = result.fuel_kg_s * (
        result.case.fuel.as_received.lhv / 1e3 + result.efficiency.dlt964.outside_heat_kJ_kg
    )
    assert result.efficiency.net_pct == pytest.approx(
        result.efficiency.dlt964.gross_pct - 100 * result.fans.power_kW / fuel_heat
    )
    heated = [
        own
        for own in result.components.values()
        if own.path in ("steam", "reheat") and "area_m2" in own
    ]
    for own in heated:  # a bubbling bed gives its tubes twice a furnace's heat flux
        assert 0 < own.metal_C - own.fluid_out_C < (160 if "solids_kg_s" in own else 120)
    flags = cfbsim.sweep(shipped(name)).table.row(0, named=True)
    assert not any(
        flags[f"flag.{flag}"] for flag in ("fan_limit", "metal_temperature", "cold_end", "wear")
    )


def test_the_fans_heat_goes_into_the_air_and_each_code_credits_it():
    cold, warmed = (
        solve(operating__air_temperature=None, fans=None),
        solve(operating__air_temperature=None),
    )
    entering = [s for s in warmed.streams if s.source == "outside" and s.name.endswith(" air")]
    heat = sum(s.mass_kg_s * 1.02 * (s.temperature_C - 22) for s in entering)
    shafts = 0.95 * (warmed.fans.primary_kW + warmed.fans.secondary_kW + warmed.fans.loop_seal_kW)
    assert heat == pytest.approx(shafts, rel=0.005)
    assert warmed.efficiency.dlt964.outside_heat_kJ_kg * warmed.fuel_kg_s == pytest.approx(
        shafts, rel=0.03
    )
    credits = [own.efficiency.asme_ptc4.lhv.credits_pct for own in (cold, warmed)]
    assert credits[1].dry_air > 0 > credits[0].dry_air
    for result in (cold, warmed):
        assert result.efficiency.asme_ptc4.lhv.fuel_kg_s == pytest.approx(
            result.fuel_kg_s, rel=3e-4
        )
        assert_conserves(result)


def test_fan_power_follows_air_bed_and_load():
    base = solve().fans
    assert solve(operating__excess_air=1.4).fans.power_kW > 1.1 * base.power_kW
    assert solve(operating__primary_air_share="70 %").fans.power_kW > base.power_kW
    assert solve(operating__bed_pressure_drop="9.5 kPa").fans.primary_Pa == pytest.approx(
        base.primary_Pa + 2000, abs=100
    )
    assert 0.35 < cfbsim.solve(at_load(REHEAT, 50)).fans.power_kW / base.power_kW < 0.65


def test_the_gas_path_loses_the_sum_of_its_parts_and_of_the_tighter_lane():
    result = solve(cyclone__gas_pressure_drop="1 kPa")
    drop = {name: own.get("gas_pressure_drop_Pa") for name, own in result.components.items()}
    lanes = max(drop["low_reheater"], drop["final_superheater"] + drop["low_superheater"])
    heaters = max(drop["primary_air_heater"], drop["secondary_air_heater"])
    assert drop["cyclone"] == pytest.approx(1000, rel=0.01)
    assert result.fans.gas_pressure_drop_Pa == pytest.approx(
        drop["cyclone"] + lanes + drop["economizer"] + heaters
    )


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("induced.most_flow", "500 t/h"),
        ("primary.most_pressure", "11 kPa"),
        ("induced.most_power", "1 MW"),
    ],
)
def test_a_fan_at_its_limit_is_named_with_the_load_that_it_allows(key, value):
    case = REHEAT.with_values({f"fans.{key}": value})
    (warning,) = cfbsim.solve(case).warnings
    assert key[:7] in warning
    load = float(re.search(r"a load of ([\d.]+)", warning)[1])
    assert cfbsim.sweep(case, load=[load - 0.1, load + 0.4]).table["flag.fan_limit"].to_list() == [
        False,
        True,
    ]


def test_the_mid_wall_is_that_of_a_thick_cylinder():
    """42 × 6 mm, 60 kW/m², λ 30, h 3000: the exact rise to the mean radius."""
    exact = 60e3 * (1.4 / 3000 + 0.021 / 30 * math.log(18 / 15))
    assert mid_wall_rise(60e3, 0.042, 0.006, 30, 1.4 / 3000) == pytest.approx(exact, rel=0.02)


def test_the_hottest_tube_follows_its_deviation_and_raises_its_flag():
    rows = cfbsim.sweep(
        REHEAT, vary={"platen.deviation": [1, 1.25, 1.5], "platen.metal_limit": ["600 degC"]}
    ).table
    platen = solve().components["platen"]
    start, end = (IAPWS97(P=14.1, T=273.15 + t).h for t in (platen.fluid_in_C, platen.fluid_out_C))
    hotter = IAPWS97(P=14.1, h=end + 0.25 * (end - start)).T - 273.15 - platen.fluid_out_C
    assert rows["platen.metal_C"][1] - rows["platen.metal_C"][0] == pytest.approx(hotter, rel=0.15)
    assert rows["flag.metal_temperature"].to_list() == [False, False, True]


def test_a_coil_lifts_the_cold_end_above_the_dew_point():
    winter = {
        "operating__air_temperature": None,
        "operating__ambient_temperature": "-30 degC",
        "limits__cold_end_above_water": "35 K",
    }
    cold, warmed = solve(**winter), solve(**winter, operating__coil_temperature="45 degC")
    assert ["cold end" in " ".join(own.warnings) for own in (cold, warmed)] == [True, False]
    assert warmed.air.temperature_C == pytest.approx(45)
    flow = warmed.fans.primary_kg_s + warmed.fans.secondary_kg_s
    assert warmed.air.coil_kW == pytest.approx(
        flow * 1.017 * (45 - cold.air.temperature_C), rel=0.01
    )
    assert_conserves(warmed)
    for pressure in (3e3, 10e3, 30e3):
        assert water_dew_point(pressure) == pytest.approx(
            IAPWS97(P=pressure / 1e6, x=0).T, abs=0.15
        )


def test_wear_goes_with_ash_and_velocity():
    rows = cfbsim.sweep(REHEAT, vary={"fuel.ash": [18.74, 38]}).table
    assert rows["economizer.wear"][0] == pytest.approx(1, abs=0.03)
    assert rows["economizer.wear"][1] > 38 / 18.74
    assert rows["flag.wear"].to_list() == [False, True]
    speeds, wears = zip(
        *(
            (own.gas_velocity_m_s, own.wear)
            for air in (1.15, 1.4)
            for own in [solve(operating__excess_air=air).components["economizer"]]
        ),
        strict=True,
    )
    assert np.log(wears[1] / wears[0]) / np.log(speeds[1] / speeds[0]) == pytest.approx(3.3)


@pytest.mark.parametrize(
    ("values", "is_less"),
    [
        ({"operating__spray_temperature": "160 degC"}, True),
        ({"spray_1__water_temperature": "160 degC"}, True),
        ({"spray_1__source": "economizer", "spray_2__source": "economizer"}, False),
    ],
)
def test_spray_from_its_own_source(values, is_less):
    base, result = solve(), solve(**values)
    assert (result.steam.spray_kg_s < base.steam.spray_kg_s) == is_less
    leaving = sum(
        s.enthalpy_kW * ((s.target == "outside") - (s.source == "outside"))
        for s in result.streams
        if "pressure_MPa" in s
    )
    assert result.efficiency.input_output.output_kW == pytest.approx(leaving, rel=1e-7)
    assert result.efficiency.asme_ptc4.lhv.fuel_kg_s == pytest.approx(result.fuel_kg_s, rel=3e-4)
    for check in (assert_conserves, assert_no_crossing, assert_second_law):
        check(result)
