"""A steady case that gives its fuel flow or its air flow. The steam-given solve is the reference."""

import pytest

import cfbsim
from cfbsim.case.case import amended
from cfbsim.reports.style import Style
from cfbsim.web.session import Session
from tests.support import CASES, shipped, stored

STEAM, FUEL, AIR = (f"operating.{name}_flow" for name in ("steam", "fuel", "air"))


def at(case, load):
    return case.with_values({STEAM: f"{load * case.boiler.rated_steam_flow} kg/s"})


def flows_of(case, with_air=False):
    result = cfbsim.solve(case)
    air = {AIR: f"{result.air.flow_kg_s} kg/s"} if with_air else {}
    return {FUEL: f"{result.fuel_kg_s} kg/s"} | air


def by_fuel(case):
    return case.with_values(flows_of(case))


def extending(tmp_path, parent, operating, name="child"):
    path = tmp_path / f"{name}.toml"
    path.write_text(f"format = 1\nextends = ['{parent}']\n[operating]\n{operating}\n")
    return path


@pytest.mark.parametrize("load", [1.0, 0.55])
@pytest.mark.parametrize("name", ["biomass_130", "supercritical_1296"])
@pytest.mark.parametrize("kind", ["stored", "particles", "with air"])
def test_the_fuel_of_a_steam_flow_gives_that_steam_back(kind, name, load):
    case = at((stored if kind == "stored" else shipped)(name), load)
    before = cfbsim.solve(case)
    given = case.with_values(flows_of(case, kind == "with air"))
    after = cfbsim.solve(given)
    assert given.operating.steam_flow is None
    assert after.load_pct == pytest.approx(100 * load, rel=1e-7)
    assert after.air.excess_air == pytest.approx(before.air.excess_air, rel=1e-6)
    assert after.exit_gas.temperature_C == pytest.approx(before.exit_gas.temperature_C, abs=1e-4)


def test_a_later_flow_displaces_the_other_and_the_readings_stay_behind(tmp_path):
    child = extending(tmp_path, CASES / "zhundong_100.toml", 'fuel_flow = "40 t/h"')
    case = cfbsim.load_case(child)
    assert case.operating.steam_flow is None
    assert not case.measured
    assert cfbsim.solve(case).fuel_kg_s == pytest.approx(40 / 3.6)
    back = cfbsim.load_case(extending(tmp_path, child, 'steam_flow = "250 t/h"', "grandchild"))
    assert back.operating.fuel_flow is None
    (tmp_path / "shown.toml").write_text(cfbsim.show(case), encoding="utf-8")
    assert cfbsim.load_case(tmp_path / "shown.toml").operating == case.operating


@pytest.mark.parametrize(
    ("operating", "fault"),
    [
        ('steam_flow = "100 t/h"\nfuel_flow = "30 t/h"', "line 5.*together with steam_flow"),
        ('o2 = "4 %"\nair_flow = "150 t/h"', "line 5.*together with o2"),
        ('fuel_flow = "30 kg/h"', "line 4.*Check its unit"),
    ],
)
def test_a_slip_names_its_line(tmp_path, operating, fault):
    with pytest.raises(cfbsim.InputError, match=fault):
        cfbsim.load_case(extending(tmp_path, CASES / "biomass_130.toml", operating))


def test_what_cannot_be_done_is_refused():
    case = by_fuel(shipped("biomass_130"))
    with pytest.raises(cfbsim.InputError, match="particles"):
        stored("biomass_130").with_values({AIR: "150 t/h"})
    with pytest.raises(cfbsim.InputError, match="steam_flow is missing"):
        case.with_values({FUEL: None})
    with pytest.raises(cfbsim.InputError, match="cannot be minimised"):
        cfbsim.optimize(case, vary={"operating.excess_air": "1.1:1.4"}, minimize="fuel")
    with pytest.raises(cfbsim.InputError, match="Vary one"):
        cfbsim.sweep(case, load=80, vary={FUEL: "30 t/h"})
    # The curve's value would be that at the guessed load.
    with pytest.raises(cfbsim.InputError, match="no value yet"):
        case.with_values({"operating.feedwater_temperature": "+=5 K"})


def test_a_sweep_of_the_fuel_inverts_one_of_the_load():
    case = shipped("reheat_440")
    by_load = cfbsim.sweep(by_fuel(case), load="45,75,105").table
    assert by_load["steam.flow_kg_s"].to_list() == pytest.approx([55.0, 91.66667, 128.33333])
    flows = ["2.5 kg/s", *(f"{flow} kg/s" for flow in by_load["fuel_kg_s"])]
    loads = cfbsim.sweep(case, vary={FUEL: flows}).table["load_pct"].to_list()
    assert loads == pytest.approx([None, 45, 75, 105], abs=1e-3)  # one failure spoils no other


def test_fuels_at_one_feed_raise_different_steam():
    case = by_fuel(shipped("reheat_440"))
    rows = cfbsim.sweep(case, fuels=CASES / "fuels.csv").table
    assert rows["fuel_kg_s"].to_list() == pytest.approx([case.operating.fuel_flow] * len(rows))
    assert rows["load_pct"].max() > 1.3 * rows["load_pct"].min()


def test_a_fans_warning_does_not_rest_on_the_guess():
    case = shipped("reheat_440").with_values({"fans.induced.most_flow": "600 t/h"})
    (warning,) = cfbsim.solve(case).warnings
    assert "allows a load" in warning
    assert cfbsim.solve(by_fuel(case)).warnings == [warning]


def test_the_other_jobs_see_the_same_point():
    case = at(shipped("reheat_440"), 0.8)
    given = case.with_values(flows_of(case, with_air=True))
    assert cfbsim.compare(case, given).change["fuel_kg_s"] == pytest.approx(0, abs=1e-6)
    assert cfbsim.Stepper(given).values["load_pct"] == pytest.approx(80)
    page = Session(by_fuel(case), Style("en", "metric"))
    assert page.view({})["readings"]["load"] == pytest.approx(80)
    assert page.view({"load": 60})["readings"]["load"] == pytest.approx(60)


def test_the_given_flows_are_readings_in_a_reconciliation():
    case = shipped("zhundong_readings")
    readings = cfbsim.reconcile(amended(case, flows_of(case, with_air=True))).readings
    assert AIR in readings
    assert STEAM not in readings
