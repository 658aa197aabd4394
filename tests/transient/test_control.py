"""The controllers hold every boiler, and a run in time always ends or says why not."""

import numpy as np
import pytest

import cfbsim
from cfbsim.plant import statuses
from tests.studies.nameplates import nameplates
from tests.support import IS_THOROUGH, shipped, with_smoke
from tests.transient.driving import BOILERS, drive, started
from tests.transient.random_scenarios import play

FUELS = "bituminous", "lignite", "anthracite", "wood"
DOWN_AND_BACK = [
    (2400 + 3600, {"operating.steam_flow": "-40%"}, 2400),
    (2400 + 3600, {"operating.steam_flow": "*1"}, 2400),
]


def turns(values, least):
    """How often `values` turn round and then move by more than `least`."""
    count, extreme, direction = 0, values[0], 0
    for value in values:
        if direction * (value - extreme) > 0:
            extreme = value
        elif abs(value - extreme) > least:
            count, extreme, direction = count + abs(direction), value, np.sign(value - extreme)
    return count


def hunting(stepper):
    """The most turns of the fuel, the pressure or the steam's temperature, an hour after a ramp;
    and the pressure's worst share off its set point."""
    rows = drive(stepper, DOWN_AND_BACK, 20)
    off = (rows["steam.pressure_MPa"] / rows["steam.set_pressure_MPa"] - 1).to_numpy()
    fuel, steam = (rows[name].to_numpy() for name in ("fuel_kg_s", "steam.temperature_C"))
    swings = (fuel / fuel[0], 0.01), (off, 0.005), (steam, 2.0)
    holds = slice(120, 300), slice(420, 600)
    return max(turns(x[hold], least) for x, least in swings for hold in holds), np.abs(off).max()


@pytest.mark.parametrize("name", BOILERS)
def test_a_shipped_boiler_goes_to_60_percent_and_back_without_oscillating(name):
    count, off = hunting(started(name))
    assert count <= 3
    assert off < (0.07 if shipped(name).graph.is_once_through else 0.04)


@pytest.mark.statistical
@pytest.mark.parametrize("number", with_smoke(range(50 if IS_THOROUGH else 12)))
def test_so_does_a_boiler_from_a_nameplate(number):
    plate = list(nameplates(number + 1, seed=24))[number]
    case = cfbsim.new(**plate, fuel=FUELS[(number + number // 12) % 4]).case
    assert hunting(cfbsim.Stepper(case))[0] <= 3


def test_a_controller_takes_the_gain_that_it_is_given():
    slack = {"gain": 0.2, "reset_time": "2 h", "rate_time": "0 s"}
    stepper = cfbsim.Stepper(
        shipped("zhundong_100").with_values({"dynamics.tuning.feedwater": slack})
    )
    assert dict(stepper.tuning.feedwater) == {"gain": 0.2, "reset_time_s": 7200, "rate_time_s": 0}
    plan = [(900, {"operating.steam_flow": "-20%"}, 0)]
    loose, tuned = (
        drive(each, plan)["drum.level_mm"] for each in (stepper, started("zhundong_100"))
    )
    assert loose[60:].abs().mean() > 2 * tuned[60:].abs().mean()


def test_an_unknown_controller_is_named():
    case = shipped("zhundong_100").with_values({"dynamics.tuning.presure.gain": 2})
    with pytest.raises(cfbsim.InputError, match=r"presure.*pressure"):
        cfbsim.Stepper(case)


def test_a_spray_that_was_shut_for_hours_has_not_wound_up():
    plan = [(4 * 3600, {"operating.steam_temperature": "+=150 K"}, 0)]
    plan += [(3600, {"operating.steam_temperature": "+=0 K"}, 0)]
    rows = drive(started("biomass_130"), plan, 10)
    assert rows["steam.spray_kg_s"][1440] == pytest.approx(0, abs=1e-4)
    assert rows["steam.spray_kg_s"][1446] > rows["steam.spray_kg_s"][0]
    assert rows["steam.temperature_C"][-1] == pytest.approx(510, abs=3)


def test_the_safety_valve_bounds_the_pressure_when_the_turbine_trips():
    stepper = started("zhundong_100", "manual")
    rows = drive(stepper, [(600, {"operating.steam_flow": 0}, 0)])
    assert rows["drum.pressure_MPa"].max() < 1.1 * rows["drum.pressure_MPa"][0]
    assert rows["steam.vent_kg_s"][-1] == pytest.approx(rows["steam.flow_kg_s"][0], rel=0.05)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"operating.fuel_flow": 0}, "the fire has gone out"),
        ({"dynamics.most_feedwater": "0 %"}, "the drum has run dry"),
        (
            {"operating.air_flow": 0, "operating.fuel_flow": 0, "operating.steam_flow": "*1"},
            "collapsed",
        ),
    ],
)
def test_a_run_that_cannot_go_on_says_why(values, cause):
    stepper = started("zhundong_100", "manual")
    stepper.set(values)
    with pytest.raises(cfbsim.NoSolutionError, match=cause):
        stepper.step(3600)


@pytest.mark.statistical
@pytest.mark.parametrize("name", with_smoke(BOILERS))
def test_a_random_scenario_finishes_or_names_a_physical_cause(name):
    for seed in range(BOILERS.index(name), 6000 if IS_THOROUGH else 120, len(BOILERS)):
        stepper, _ = play(started(name), seed)
        assert stepper.reason != statuses.REASONS[statuses.LOST_IN_TIME], seed
        assert max(stepper.balance.values()) < 1e-4, seed
