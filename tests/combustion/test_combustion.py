import pytest

import cfbsim
from cfbsim.combustion.fuel import Fuel
from tests.support import as_stated, at_load, net_flow, shipped, stored

COAL = {"C": 59.07, "H": 3.27, "O": 7.34, "N": 1.71, "S": 1.27}
ASH, MOISTURE, HHV = 18.74, 8.6, 23433.0
MOLAR_MASS = {"C": 12.011, "H": 1.008, "O": 15.999, "N": 14.007, "S": 32.06}
ATOMS = {
    "N2": {"N": 2}, "O2": {"O": 2}, "CO2": {"C": 1, "O": 2}, "H2O": {"H": 2, "O": 1},
    "SO2": {"S": 1, "O": 2}, "CO": {"C": 1, "O": 1}, "Ar": {},
}  # fmt: skip


@pytest.mark.parametrize("heating_value", ["hhv", "lhv"])
@pytest.mark.parametrize(
    ("basis", "own_moisture", "scale"),
    [
        ("ad", 2.0, 98 / (100 - MOISTURE)),
        ("dry", 0.0, 100 / (100 - MOISTURE)),
        ("daf", 0.0, 100 / (100 - MOISTURE - ASH)),
    ],
)
def test_every_basis_gives_the_same_fuel(basis, own_moisture, scale, heating_value):
    expected = Fuel(**COAL, ash=ASH, moisture=MOISTURE, hhv=f"{HHV} kJ/kg").as_received
    items = {name: share * scale for name, share in COAL.items()}
    items["ash"] = ASH * (100 / (100 - MOISTURE) if basis == "daf" else scale)
    heat = HHV * scale - (heating_value == "lhv") * 24.417 * (8.936 * items["H"] + own_moisture)
    found = Fuel(basis=basis, moisture=MOISTURE, **items, **{heating_value: f"{heat} kJ/kg"})
    assert found.as_received == pytest.approx(expected, rel=1e-5, nan_ok=True)


def test_one_missing_item_is_the_difference():
    fuel = shipped("zhundong_design").fuel
    assert fuel.as_received.nitrogen == pytest.approx(0.0054)
    assert "N is taken by difference" in fuel.notes()[0]


def test_lhv_from_hhv_matches_the_netl_baseline_coal():
    coal = Fuel(
        C=63.75, H=4.5, O=7.02, N=1.25, S=2.51, Cl=0.15, ash=9.7, moisture=11.12, hhv="27113 kJ/kg"
    )
    # NETL's 26,151 leaves out the moisture's latent heat, 272 kJ/kg.
    assert coal.as_received.lhv == pytest.approx(26_151e3 - 0.1112 * 2441.7e3, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "load"), [("zhundong_design", 100), ("reheat_440", 30), ("biomass_130", 70)]
)
@pytest.mark.parametrize("source", [shipped, stored])
def test_each_element_is_conserved_with_limestone_unburnt_carbon_and_co(source, name, load):
    sorbent = {"calcium_ratio": 2.2, "caco3": 85, "mgco3": 4, "moisture": 2, "calcined": 90}
    case = at_load(source(name), load, {"sorbent": sorbent, "combustion.co": "900 ppm"})
    result, fuel = cfbsim.solve(case), case.fuel.as_received

    def taken_up_by_gases(element):
        def atoms(stream):
            species = stream.get("species_kmol_s", {})
            return sum(flow * ATOMS[name].get(element, 0) for name, flow in species.items())

        return net_flow(result, "outside", atoms)[0] * MOLAR_MASS[element]

    fed, stone = result.fuel_kg_s, result.limestone.flow_kg_s
    leaving = {s.name: s for s in result.streams if s.target == "outside"}
    unburnt = result.combustion.carbon_in_fly_ash_pct / 100 * leaving["flue gas"].ash_kg_s
    unburnt += result.combustion.carbon_in_bottom_ash_pct / 100 * leaving["bottom ash"].ash_kg_s
    stone_co2 = stone * (0.85 * 0.9 / 100.086 + 0.04 / 84.313)
    water = (fed * fuel.moisture + 0.02 * stone) / 18.015
    captured = fed * fuel.sulfur * result.limestone.sulfur_capture_pct / 100
    expected = {
        "C": fed * fuel.carbon - unburnt + 12.011 * stone_co2,
        "H": fed * fuel.hydrogen + 2.016 * water,
        "O": fed * fuel.oxygen + 15.999 * (water + 2 * stone_co2 - 3 * captured / 32.06),
        "N": fed * fuel.nitrogen,
        "S": fed * fuel.sulfur - captured,
    }
    for element, mass in expected.items():
        assert taken_up_by_gases(element) == pytest.approx(mass, rel=1e-6), element
    assert 0.85 * stone / 100.086 == pytest.approx(2.2 * fed * fuel.sulfur / 32.06)


def test_given_o2_and_co_are_what_leaves_the_furnace():
    case = as_stated("zhundong_design").with_values(
        {"operating.o2": 5.5, "combustion.co": "2000 ppm"}
    )
    streams = cfbsim.solve(case).streams
    species = next(
        s for s in streams if s.name == "flue gas" and s.source == "furnace"
    ).species_kmol_s
    dry = sum(species.values()) - species.H2O
    assert pytest.approx((0.055, 0.002)) == (species.O2 / dry, species.CO / dry)


def test_air_matches_the_formula_of_asme_ptc4():
    case = as_stated("zhundong_design").with_values(
        {"combustion.carbon_in_fly_ash": 0, "combustion.carbon_in_bottom_ash": 0, "sorbent": None}
    )
    result = cfbsim.solve(case)
    dry_air = 0.1151 * 52.83 + 0.3429 * 2.36 + 0.0431 * 0.43 - 0.0432 * 11.25
    assert result.air.flow_kg_s / result.fuel_kg_s == pytest.approx(1.2 * 1.01 * dry_air, rel=1e-3)
