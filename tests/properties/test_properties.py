"""Properties against independent libraries: iapws for water, Cantera for gases."""

import cantera
import numpy as np
import pytest
from iapws import IAPWS97

from cfbsim.properties import gas, grid, solids, water
from tests.support import needs_shared, shared_rows

PRESSURES_MPA = [*np.geomspace(0.1, 15, 14), *np.linspace(15.5, 21, 23)]
FROM_SATURATION = [*np.geomspace(1e-3, 10, 9), *np.linspace(13, 60, 12), *np.linspace(75, 690, 14)]
FLUE_GAS = {
    "N2": 0.70,
    "O2": 0.04,
    "Ar": 0.008,
    "CO2": 0.14,
    "H2O": 0.11,
    "SO2": 0.0015,
    "CO": 5e-4,
}


def mixture_of(shares):
    mixture = gas.empty()
    for name, share in shares.items():
        gas.add_species(mixture, grid.SPECIES[name], share)
    return mixture


@pytest.mark.parametrize("megapascals", PRESSURES_MPA)
def test_water_matches_iapws_up_to_saturation_on_both_sides(megapascals):
    at = water.isobar(megapascals * 1e6)
    liquid, vapour = IAPWS97(P=megapascals, x=0), IAPWS97(P=megapascals, x=1)
    allowed = 500 if megapascals > 18 else 100
    assert at.saturation_temperature == pytest.approx(liquid.T, abs=0.002)
    assert at.liquid_enthalpy == pytest.approx(liquid.h * 1e3, abs=allowed)
    assert at.vapour_enthalpy == pytest.approx(vapour.h * 1e3, abs=allowed)
    for temperature in liquid.T + np.outer([-1, 1], FROM_SATURATION).ravel():
        if 274 < temperature < 1073:
            state = IAPWS97(P=megapascals, T=temperature)
            assert water.enthalpy(at, temperature) == pytest.approx(state.h * 1e3, abs=allowed)
            assert water.temperature(at, state.h * 1e3) == pytest.approx(temperature, abs=0.02)
            assert water.entropy(at, state.h * 1e3) == pytest.approx(state.s * 1e3, abs=0.5)


def test_wet_steam_matches_iapws():
    wet, at = IAPWS97(P=10, x=0.3), water.isobar(10e6)
    assert water.temperature(at, wet.h * 1e3) == pytest.approx(wet.T, abs=0.002)
    assert water.quality(at, wet.h * 1e3) == pytest.approx(0.3, abs=1e-5)
    assert water.entropy(at, wet.h * 1e3) == pytest.approx(wet.s * 1e3, abs=0.05)


@pytest.mark.parametrize(("temperature", "is_steam"), [(450, False), (620, True), (800, True)])
def test_water_transport_matches_iapws(temperature, is_steam):
    state = IAPWS97(P=10, T=temperature)
    expected = state.k * state.Prandt**0.4 / state.mu**0.8
    found = water.film_group(water.isobar(10e6), temperature, is_steam)
    assert found == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("temperature", [240, 310, 400, 600, 900, 1200, 1600, 2200])
def test_gas_matches_cantera(temperature):
    thermo = {s.name: s.thermo for s in cantera.Species.list_from_file("nasa_gas.yaml")}
    mixture = mixture_of(FLUE_GAS)

    def rise(quantity):
        functions = {name: getattr(thermo[name], quantity) for name in FLUE_GAS}
        return sum(
            x * (functions[n](temperature) - functions[n](298.15)) for n, x in FLUE_GAS.items()
        )

    assert gas.enthalpy(mixture, temperature) == pytest.approx(rise("h"), rel=0.003)
    assert gas.entropy_rise(mixture, 298.15, temperature) == pytest.approx(rise("s"), rel=0.003)


@pytest.mark.parametrize("temperature", [400, 700, 1000, 1300])
def test_gas_transport_matches_cantera(temperature):
    shares = {"N2": 0.71, "O2": 0.04, "CO2": 0.14, "H2O": 0.11}
    reference = cantera.Solution("gri30.yaml")
    reference.TPX = temperature, 101325, shares
    mixture = mixture_of(shares)
    assert gas.viscosity(mixture, temperature) == pytest.approx(reference.viscosity, rel=0.03)
    # Kinetic theory overstates the conductivity of steam, so the two part by a few percent.
    expected = reference.thermal_conductivity
    assert gas.conductivity(mixture, temperature) == pytest.approx(expected, rel=0.07)


@needs_shared
def test_mean_heat_capacities_match_a_printed_table():
    for row in shared_rows("mean_molar_cp.csv")[1:]:
        for name in ("O2", "N2", "H2O", "CO", "CO2"):
            if row[name]:
                mean = gas.mean_heat_capacity(
                    mixture_of({name: 1}), 273.15, 273.15 + float(row["t_degC"])
                )
                assert mean == pytest.approx(float(row[name]) * 1e3, rel=0.004)


@pytest.mark.parametrize("temperature", [260, 500, 1100, 2000])
def test_gas_identities(temperature):
    mixture = mixture_of(FLUE_GAS | {"ash": 0.5})
    slope = gas.enthalpy(mixture, temperature + 0.5) - gas.enthalpy(mixture, temperature - 0.5)
    assert gas.heat_capacity(mixture, temperature) == pytest.approx(slope, rel=1e-6)
    back = gas.temperature(mixture, gas.enthalpy(mixture, temperature), 800)
    assert back == pytest.approx(temperature, abs=1e-8)


@pytest.mark.parametrize("fahrenheit", [300, 900, 1600])
def test_ash_follows_the_fit_of_asme_ptc4(fahrenheit):
    printed = 0.16 * fahrenheit + 1.09e-4 * fahrenheit**2 - 2.843e-8 * fahrenheit**3 - 12.95
    temperature = (fahrenheit + 459.67) / 1.8
    assert solids.residue_enthalpy(temperature) == pytest.approx(2326 * printed, rel=1e-3)
    assert gas.species_enthalpy(grid.ASH, temperature) == pytest.approx(2326 * printed, rel=0.005)


@pytest.mark.parametrize(("mpa", "kelvins"), [(4, 420), (14, 560), (4, 700), (14, 800)])
def test_water_viscosity(mpa, kelvins):
    state = IAPWS97(P=mpa, T=kelvins)
    found = water.viscosity(water.isobar(mpa * 1e6), kelvins, state.x > 0)
    assert found == pytest.approx(state.mu, rel=0.01)
