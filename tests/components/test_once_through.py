"""Once-through boilers, and water near and above its critical point."""

import numpy as np
import polars as pl
import pytest
from iapws import IAPWS97

import cfbsim
from cfbsim.properties import water
from tests.support import assert_conserves, assert_no_crossing, assert_second_law, at_load, shipped

CASE = shipped("supercritical_1296")


@pytest.mark.parametrize("pressure", [22.1, 22.5, 23, 23.7, 25, 27.5, 30, 33, 38])
def test_supercritical_water_agrees_with_iapws(pressure):
    at = water.isobar(pressure * 1e6)
    for temperature in np.r_[
        np.arange(280, 1070, 31.3), at.saturation_temperature + np.linspace(-4, 4, 30)
    ]:
        state = IAPWS97(P=pressure, T=temperature)
        assert water.enthalpy(at, temperature) == pytest.approx(1e3 * state.h, abs=500)
        assert water.entropy(at, 1e3 * state.h) == pytest.approx(1e3 * state.s, abs=0.5)


def test_the_tables_are_monotonic_and_continuous_through_the_critical_point():
    enthalpies = np.arange(1.5e6, 2.8e6, 5e3)
    table = np.array(
        [
            [water.temperature(water.isobar(p), h) for h in enthalpies]
            for p in np.arange(21.5e6, 22.6e6, 1e4)
        ]
    )
    assert np.diff(table, axis=1).min() >= 0
    assert np.abs(np.diff(table, axis=0)).max() < 0.1
    for pressure in (21.95, 22.04, 22.055, 22.07):
        exact = [IAPWS97(P=pressure, h=h / 1e3).T for h in enthalpies[::10]]
        assert [
            water.temperature(water.isobar(1e6 * pressure), h) for h in enthalpies[::10]
        ] == pytest.approx(exact, abs=0.15)


@pytest.mark.parametrize(
    ("pressure", "peak"), [(23, 377.5), (25, 384.9), (27.5, 393.7), (30, 402.1)]
)
def test_a_rise_is_split_where_the_heat_capacity_peaks(pressure, peak):
    at = water.isobar(pressure * 1e6)
    assert at.saturation_temperature - 273.15 == pytest.approx(peak, abs=0.6)
    exact = np.mean([IAPWS97(P=pressure, h=h).T for h in np.arange(1410, 2800, 20)])
    assert water.mean_temperature(at, 1.4e6, 2.8e6) == pytest.approx(exact, abs=0.2)


def test_the_published_figures_of_lagisza():
    result = cfbsim.solve(CASE)
    assert result.efficiency.input_output.output_kW == pytest.approx(966e3, rel=0.04)
    assert result.components["furnace"].gas_velocity_m_s == pytest.approx(5.21, rel=0.15)
    # The constants of [particles] were fitted with these three in view.
    temperatures = [zone.temperature_C for zone in result.furnace_zones]
    assert 15 < max(temperatures) - min(temperatures) < 35
    assert 190 < result.solids.inventory_sauter_um < 260
    assert 15 < result.solids.internal_flux_kg_m2s < 27
    assert result.warnings == []


@pytest.mark.parametrize("load", [30, 36, 50, 66, 72.2, 80, 100])
def test_balances_close_wet_dry_and_at_the_critical_point(load):
    result = cfbsim.solve(at_load(CASE, load))
    for check in (assert_conserves, assert_no_crossing, assert_second_law):
        check(result)
    separator = result.components["separator"]
    assert separator.recirculated_kg_s == pytest.approx(max(0.35 * 360 - separator.fluid_kg_s, 0))
    if load < 35:
        assert separator.fluid_out_C == pytest.approx(
            IAPWS97(P=separator.pressure_MPa, x=1).T - 273.15, abs=0.01
        )
    if load >= 50:
        assert (result.steam.temperature_C, result.steam.spray_kg_s) == pytest.approx(
            (560, 0.04 * 3.6 * load), rel=1e-5
        )


def test_a_sweep_slides_through_the_critical_point_without_a_jump():
    rows = cfbsim.sweep(CASE, load="30:100:0.1").table
    assert set(rows["status"]) == {"ok"}
    assert rows["steam.pressure_MPa"].min() < 20 < 25 < rows["steam.pressure_MPa"].max()
    assert rows["furnace.bed_C"].diff().abs().max() < 2


@pytest.mark.parametrize("sprays", [{}, {"spray_1.setting": "0 t/h", "spray_2.setting": "10 t/h"}])
def test_the_fuel_holds_the_steam_when_a_superheater_fouls(sprays):
    clean, dirty = (
        cfbsim.solve(CASE.with_values({"low_superheater.factor": factor, **sprays}))
        for factor in (1, 0.5)
    )
    assert dirty.steam.temperature_C == pytest.approx(560)
    assert dirty.steam.spray_kg_s == pytest.approx(clean.steam.spray_kg_s)
    assert dirty.components["separator"].fluid_out_C > clean.components["separator"].fluid_out_C + 1


def test_what_cannot_work_says_why():
    with pytest.raises(cfbsim.InputError, match='Use type = "separator" in place of the drum'):
        shipped("reheat_440").with_values({"operating.steam_pressure": "25 MPa(a)"})
    with pytest.raises(cfbsim.NoSolutionError, match=r"give load_curves.steam_pressure"):
        cfbsim.solve(at_load(CASE, 30, {"operating.steam_pressure": "27 MPa(a)"}))
    with pytest.raises(cfbsim.InputError, match="takes the place of the drum"):
        CASE.with_values({"components.drum": {"type": "drum"}})


SENSORS = [
    "furnace.bed",
    "separator.fluid_out",
    "low_reheater.gas_out",
    "low_superheater.gas_out",
    "economizer.gas_out",
    "economizer.fluid_out",
    "air_heater.gas_out",
    "air_heater.fluid_out",
]
DIRTY = CASE.with_values({"economizer.factor": 0.8})


def test_calibrate_and_reconcile():
    def measured(load):
        found = cfbsim.solve(at_load(DIRTY, load)).components
        return at_load(
            CASE,
            load,
            {
                f"measured.{name}": f"{found[part][f'{field}_C']} degC"
                for name in SENSORS
                for part, field in [name.split(".")]
            },
        )

    fit = cfbsim.calibrate([measured(100), measured(70)])
    assert fit.parameters["economizer.factor"].value == pytest.approx(0.8, abs=0.05)
    assert cfbsim.reconcile(
        measured(100).with_values({"measured.fuel.flow": f"{cfbsim.solve(DIRTY).fuel_kg_s} kg/s"})
    ).consistent


def test_monitor_and_the_reports(tmp_path):
    rows = cfbsim.sweep(DIRTY, load="60:100:0.2").table
    noise = np.random.default_rng(0).normal(0, 1, (len(SENSORS), len(rows)))
    history = pl.DataFrame(
        {name: rows[f"{name}_C"] + own for name, own in zip(SENSORS, noise, strict=True)}
    ).with_columns(
        time=pl.datetime(2026, 3, 1) + pl.duration(minutes=10 * pl.int_range(pl.len())),
        flow=rows["steam.flow_kg_s"],
    )
    tags = "".join(f'"{name}" = {{ column = "{name}", unit = "degC" }}\n' for name in SENSORS)
    (tmp_path / "tags.toml").write_text(
        f'format = 1\n[inputs]\n"operating.steam_flow" = {{ column = "flow", unit = "kg/s" }}\n[measured]\n{tags}'
    )
    found = cfbsim.monitor(CASE, history, tmp_path / "tags.toml")
    assert [name for name, surface in found.surfaces.items() if surface.alarm] == ["economizer"]
    for suffix in ("html", "xlsx", "json"):
        cfbsim.save(cfbsim.solve(CASE), tmp_path / f"run.{suffix}")
    assert "separator" in (tmp_path / "run.html").read_text(encoding="utf-8")
