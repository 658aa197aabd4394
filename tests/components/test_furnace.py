"""The furnace away from its fitted points. The windows are engineering judgement."""

import numpy as np
import pytest

import cfbsim
from tests.support import (
    CASES,
    as_stated,
    assert_conserves,
    assert_second_law,
    at_load,
    shipped,
    stored,
)

COAL_BOILERS = ["zhundong_100", "industrial_75", "reheat_440", "external_exchanger_1025"]
BOILERS = [*COAL_BOILERS, "biomass_130"]
WOOD = shipped("biomass_130").document.data["fuel"]
EFFICIENCY = "efficiency.asme_ptc4.lhv.fuel_pct"


def solve(name, values=None, load=100):
    return cfbsim.solve(at_load(shipped(name), load, values))


def along(name, key, values, column, fixed=None):
    table = cfbsim.sweep(shipped(name).with_values(fixed or {}), vary={key: values}).table
    return table[column].to_numpy()


@pytest.mark.parametrize("name", BOILERS)
def test_more_primary_air_cools_an_uncontrolled_bed(name):
    free = {"controls.bed": None, "external_superheater.setting": 35} if "external" in name else {}
    beds = along(name, "operating.primary_air_share", [50, 65], "furnace.bed_C", free)
    assert 3 < beds[0] - beds[1] < 60


@pytest.mark.parametrize("name", BOILERS)
def test_efficiency_is_best_at_a_moderate_excess_air(name):
    ratios = np.arange(1.04, 1.6, 0.005)
    efficiencies = along(name, "operating.excess_air", ratios.tolist(), EFFICIENCY)
    assert 1.1 < ratios[np.nanargmax(efficiencies)] < 1.3


@pytest.mark.parametrize("name", BOILERS)
@pytest.mark.parametrize("load", [30, 100])
def test_wood_is_burnt_on_sand_and_all_is_conserved(name, load):
    result = solve(name, {"fuel": WOOD}, load)
    assert result.components["furnace"].bed_C < 900
    assert result.solids.make_up_kg_s > 0
    assert_conserves(result)
    assert_second_law(result)
    heat = result.efficiency
    assert heat.asme_ptc4.lhv.fuel_pct == pytest.approx(heat.input_output.lhv_pct, abs=0.02)


def test_a_deeper_bed_is_cooler():
    beds = along("reheat_440", "operating.bed_pressure_drop", "5,9 kPa", "furnace.bed_C")
    assert 3 < beds[0] - beds[1] < 80


def test_volatiles_at_least_halve_the_carbon_in_fly_ash():
    carbon = along("reheat_440", "fuel.volatiles_daf", [9, 42], "combustion.carbon_in_fly_ash_pct")
    assert carbon[1] < carbon[0] / 2


def test_a_fuel_without_its_volatiles_gets_an_estimate_near_the_measured_one():
    for name, measured in (("zhundong_design", 0.3119), ("zhundong_100", 0.3321)):
        result = solve(name, {"fuel.volatiles_daf": None})
        assert result.case.fuel.as_received.volatiles == pytest.approx(measured, abs=0.1)
        assert any("is estimated at" in warning for warning in result.warnings)


def test_a_hot_bed_captures_less_sulfur_and_makes_more_nox_and_less_n2o():
    usual, hot = solve("reheat_440"), solve("reheat_440", {"furnace.factor": 0.6})
    assert usual.limestone.sulfur_capture_pct == pytest.approx(87, abs=0.1)
    assert hot.limestone.sulfur_capture_pct < usual.limestone.sulfur_capture_pct - 3
    assert hot.emissions.nox_mg_Nm3 > usual.emissions.nox_mg_Nm3
    assert hot.emissions.n2o_mg_Nm3 < usual.emissions.n2o_mg_Nm3


def test_the_ashs_own_lime_captures_sulfur():
    own = solve("zhundong_100", {"sorbent": None})
    assert own.limestone.flow_kg_s == 0
    assert 50 < own.limestone.sulfur_capture_pct < 95
    assert_conserves(own)
    assert_second_law(own)
    assert (
        solve(
            "zhundong_100", {"sorbent": None, "fuel.ash_analysis": None}
        ).limestone.sulfur_capture_pct
        == 0
    )


def test_emissions_are_the_stacks_sulfur_in_dry_gas_at_the_reference_o2():
    result = solve("industrial_75", {"combustion.reference_o2": 9})
    stack = next(s for s in result.streams if (s.name, s.target) == ("flue gas", "outside"))
    dry = 22.414 * (sum(stack.species_kmol_s.values()) - stack.species_kmol_s.H2O)
    diluted = dry * (21 - result.exit_gas.o2_dry_pct) / (21 - 9)
    so2 = 1e6 * result.fuel_kg_s * 0.007 * 64.058 / 32.06
    assert result.emissions.so2_mg_Nm3 == pytest.approx(so2 / diluted, rel=1e-4)


def test_less_air_is_charged_for_its_burn_out():
    def saving(case):
        lean = case.with_values({"operating.excess_air": 1.16})
        return cfbsim.solve(lean).remedies.less_excess_air.fuel_saved_pct

    assert saving(shipped("industrial_75")) < 0 < saving(as_stated("industrial_75"))


def test_the_least_primary_air_raises_the_excess_air_unless_recirculated_gas_meets_it():
    least = shipped("industrial_75").components["furnace"].least_primary_air
    assert least == pytest.approx(26000 * 1.293 / 3600, rel=1e-3)
    excess = []
    for share in (0, 10, 25):
        values = {"recirculation.setting": share, "operating.excess_air": 1.42}
        result = solve("industrial_75", values, load=30)
        back = next(
            s for s in result.streams if (s.source, s.target) == ("recirculation", "furnace")
        )
        through_grid = result.air.primary_kg_s + back.mass_kg_s - back.ash_kg_s
        assert through_grid == pytest.approx(least) if share < 25 else through_grid > least
        assert any("raises the excess air" in w for w in result.warnings) == (share < 25)
        excess.append(result.air.excess_air)
    assert excess[0] > excess[1] > excess[2] == pytest.approx(1.42)


def test_a_stated_primary_air_flow_is_kept():
    result = solve("reheat_440", {"operating.primary_air_flow": "270 t/h"})
    assert (result.air.primary_kg_s, result.air.excess_air) == pytest.approx((75, 1.203))
    assert_conserves(result)


def test_a_measured_o2_is_never_raised():
    result = solve("reheat_440", {"operating.o2": 4}, load=30)
    assert result.furnace_zones[-1].o2_dry_pct == pytest.approx(4, abs=0.5)
    gas = next(s for s in result.streams if (s.name, s.source) == ("flue gas", "cyclone"))
    dry = sum(gas.species_kmol_s.values()) - gas.species_kmol_s.H2O
    assert 100 * gas.species_kmol_s.O2 / dry == pytest.approx(4, abs=0.01)
    assert_conserves(result)


def test_every_emission_follows_the_reference_o2():
    at_6, at_11 = (solve("reheat_440", {"combustion.reference_o2": o2}).emissions for o2 in (6, 11))
    assert [at_11[key] / at_6[key] for key in at_6] == pytest.approx([10 / 15] * 4)


def test_a_sweep_names_fuels_that_lack_what_the_trends_need():
    warnings = " ".join(cfbsim.sweep(shipped("zhundong_100"), fuels=CASES / "fuels.csv").warnings)
    assert "such as 440 t/h test coal, are estimated" in warnings
    assert "no CaO given" in warnings


def test_a_lining_governs_its_walls():
    lining = {"furnace.lining_thickness": "100 mm", "furnace.lining_conductivity": "1 W/(m K)"}
    result = solve("reheat_440", lining | {"furnace.area": "0.1 m2", "panels.area": "2000 m2"})
    assert 9.5 < result.components["furnace"].k_W_m2K < 10


def test_the_biomass_bed_hardly_feels_its_ash():
    beds = along("biomass_130", "fuel.ash", "0.3:3:0.3", "furnace.bed_C")
    assert 750 < beds.min() < beds.max() < min(900, beds.min() + 25)


def test_straw_trips_both_screens_and_wood_neither():
    straw = {
        "fuel.Cl": 0.25,
        "fuel.ash": 3.6,
        "fuel.O": 22.33,
        "fuel.ash_analysis": {"K2O": 20, "Na2O": 1, "Fe2O3": 0.7},
    }
    for values, is_flagged in (({}, False), (straw, True)):
        warnings = " ".join(solve("biomass_130", values).warnings)
        assert ("agglomerate" in warnings, "corrode" in warnings) == (is_flagged, is_flagged)


def test_a_datasheets_k_follows_the_gas_in_a_bank_and_the_solids_in_the_furnace():
    rated = solve("industrial_75").components
    more = solve("industrial_75", {"operating.excess_air": 1.6}).components
    ratio = more["economizer"].gas_kg_s / rated["economizer"].gas_kg_s
    assert more["economizer"].k_W_m2K == pytest.approx(rated["economizer"].k_W_m2K * ratio**0.6)
    assert rated["furnace"].k_W_m2K == pytest.approx(135, rel=0.01)

    def breitholtz(furnace):
        bed, wall = furnace.bed_C + 273.15, furnace.fluid_in_C + 303.15
        return 25 * furnace.density_kg_m3**0.58 + 0.44 * 5.67e-8 * (bed**2 + wall**2) * (bed + wall)

    assert more.furnace.k_W_m2K / rated.furnace.k_W_m2K == pytest.approx(
        breitholtz(more.furnace) / breitholtz(rated.furnace), rel=0.005
    )


@pytest.mark.parametrize(
    ("name", "values", "load", "warning"),
    [
        ("industrial_75", {"economizer.reference_gas_flow": None}, 100, "economizer.reference_gas_flow"),
        ("industrial_75", {"furnace.reference_density": None}, 100, "furnace.reference_density"),
        ("reheat_440", {"economizer.tubes": 30000}, 100, "economizer: the Reynolds number in the tubes"),
        ("reheat_440", {"primary_air_heater.tubes": 90000}, 100, "heater: the Reynolds number in the tubes"),
        ("reheat_440", {"economizer.arrangement": "staggered", "economizer.transverse_pitch": "35 mm"}, 100, "gaps between the tubes"),
        ("reheat_440", {}, 15, "O2 for the trend of NOx"),
        ("reheat_440", {"operating.excess_air": 1.04}, 100, "short of air"),
        ("reheat_440", {"cyclone.efficiency": 99.5}, 100, "ignores them: cyclone.efficiency"),
        ("reheat_440", {"furnace.zones": 1}, 100, "zones = 1 is the well-mixed furnace, which ignores cyclone.cut_size"),
        ("reheat_440", {"sorbent.capture": 99.9, "reference.calcium_ratio": 1.2}, 100, "more than the lime of the [reference]"),
        ("reheat_440", {"sorbent.size": "0.4 mm"}, 100, "reference.sorbent_size"),
        ("external_exchanger_1025", {"cyclone.cut_size": "8 um"}, 100, "external_reheater: the particle size"),
        ("reheat_440", {"operating.primary_air_share": 15}, 100, "raises its share"),
        ("industrial_75", {"furnace.lining_thickness": "50 mm"}, 100, "lining_thickness has no effect"),
    ],
)  # fmt: skip
def test_a_missing_input_or_a_correlation_out_of_range_is_named(name, values, load, warning):
    assert not any(warning in found for found in solve(name).warnings)
    assert any(warning in found for found in solve(name, values, load).warnings)


@pytest.mark.parametrize(
    ("name", "values", "message"),
    [
        ("pc_backpass", {"operating.bed_pressure_drop": "8 kPa"}, "needs a furnace"),
        ("reheat_440", {"reference.fuel": None}, "reference.fuel is missing"),
        ("reheat_440", {"reference.fuel_flow": "59.3 kg/s"}, "Check its unit"),
        ("reheat_440", {"reference.calcium_ratio": 0}, "had no lime"),
        ("industrial_75", {"furnace.reference_gas_flow": "100 t/h"}, "cannot go with"),
    ],
)
def test_keys_that_contradict_each_other_are_refused(name, values, message):
    with pytest.raises(cfbsim.InputError, match=message):
        shipped(name).with_values(values)


@pytest.mark.parametrize("name", BOILERS)
def test_a_wetter_fuel_cools_the_bed_and_leaves_more_carbon(name):
    free = {"controls.bed": None, "external_superheater.setting": 35} if "external" in name else {}
    usual = 100 * shipped(name).fuel.as_received.moisture
    dry, wet = (solve(name, free | {"fuel.moisture": usual + more}) for more in (0, 10))
    assert wet.components.furnace.bed_C < dry.components.furnace.bed_C
    assert wet.combustion.carbon_in_fly_ash_pct > dry.combustion.carbon_in_fly_ash_pct


@pytest.mark.parametrize(
    ("source", "values"),
    [
        (stored, {"recirculation.setting": "30 %"}),
        (stored, {"recirculation.setting": "30 %", "reference.n2o_per_kelvin": 0.05}),
        (shipped, {"reference.n2o_per_kelvin": 0.05}),
        (shipped, {"reference.nox": "1500 mg/Nm3", "reference.nox_per_kelvin": 0, "reference.nox_primary": 5}),
    ],
)  # fmt: skip
def test_nitrogen_oxides_hold_no_more_nitrogen_than_the_fuel(source, values):
    """A nitrogen balance, on the stream that leaves."""
    result = cfbsim.solve(at_load(source("industrial_75"), 40, values))
    (stack,) = (s for s in result.streams if s.target == "outside" and s.name == "flue gas")
    dry = sum(stack.species_kmol_s.values()) - stack.species_kmol_s["H2O"]
    volume = 22.414 * dry * (21 - result.exit_gas.o2_dry_pct) / (21 - 6)
    emitted = 1e-6 * volume * (result.emissions.nox_mg_Nm3 * 14 / 46 + result.emissions.n2o_mg_Nm3 * 28 / 44)  # fmt: skip
    assert 0.5 < emitted / (result.fuel_kg_s * result.case.fuel.as_received.nitrogen) < 1.005


def test_a_reference_cannot_emit_more_nitrogen_than_its_fuel_has():
    with pytest.raises(cfbsim.InputError, match=r"reference.n2o = .* all of the fuel's nitrogen"):
        shipped("industrial_75").with_values({"reference.n2o": "1500 mg/Nm3"})
