import pint
import pytest

from cfbsim.base import units

REGISTRY = pint.UnitRegistry()
REGISTRY.define("normal_air = 1.2923 kg")
PINT_NAMES = {
    "kg/cm2": "kgf/cm^2", "mmH2O": "mm_H2O", "inH2O": "inch_H2O", "%": "percent", "fraction": "dimensionless", "t/d": "t/day",
    "short ton/h": "short_ton/h", "kcal/kg": "kcal_it/kg", "Btu/lb": "Btu_it/lb", "MBtu/hr": "MBtu_it/h",
    "MJ/m3": "MJ/m^3", "kJ/m3": "kJ/m^3", "kcal/m3": "kcal_it/m^3", "Btu/ft3": "Btu_it/ft^3",
    "m3": "m^3", "ft3": "ft^3", "m2": "m^2", "ft2": "ft^2", "kg/m3": "kg/m^3", "lb/ft3": "lb/ft^3", "W/(m2 K)": "W/m^2/K",
    "W/(m K)": "W/m/K", "Btu/(hr ft degF)": "Btu_it/h/ft/degR", "mg/Nm3": "mg/m^3", "g/Nm3": "g/m^3",
    # Dry air weighs 1.2923 kg/m³ at 0 °C and 1 atm.
    "Nm3/h": "normal_air/h", "kNm3/h": "kilonormal_air/h", "Nm3/s": "normal_air/s",
    "Nm3/min": "normal_air/min", "万Nm3/h": "hectonormal_air/centihour",
    "kW/(m2 K)": "kW/m^2/K", "kcal/(m2 h degC)": "kcal_it/m^2/h/K", "Btu/(hr ft2 degF)": "Btu_it/h/ft^2/degR",
}  # fmt: skip
SPELLINGS = [
    (kind, names.split("|")[0])
    for kind in vars(units).values()
    if isinstance(kind, units.Kind) and kind not in (units.NUMBER, units.MONEY)
    for names in kind.spellings
]


@pytest.mark.parametrize(("kind", "spelling"), SPELLINGS, ids=[name for _, name in SPELLINGS])
def test_every_factor_matches_pint(kind, spelling):
    name = spelling.removesuffix("(a)").removesuffix("(g)")
    if kind is units.TEMPERATURE_DIFFERENCE and name != "K":
        name = f"delta_{name}"
    expected = REGISTRY.Quantity(77.0, PINT_NAMES.get(name, name)).to_base_units().magnitude
    tolerance = 1e-4 if "normal_air" in PINT_NAMES.get(name, "") else 1e-6
    assert kind.unit(spelling).to_si(77.0) == pytest.approx(expected, rel=tolerance)
    assert kind.unit(spelling).gauge == spelling.endswith("(g)")


@pytest.mark.parametrize(
    ("kind", "scaled", "same"),
    [
        *(
            (units.MASS_FLOW, scaled, "klb/hr")
            for scaled in (
                "1000 lb/hr", "1,000 lb/hr", "x1000 lb/hr", "× 1 000 lb/h", "10^3 lb/hr", "10³ lb/hr", "1E+03 lb/hr",
                "10**3 lb/hr", "'000 lb/hr", "thousand lb/hr", "1000s of lb/hr", "lb/hr x 1000", "lb/hr (000s)",
                "lb/hr (×10³)", "(x1000) lb/hr", "lb/hr in thousands",
            )
        ),
        (units.MASS_FLOW, "1000kg/h", "t/h"),
        *((units.AIR_FLOW, scaled, "万Nm3/h") for scaled in ("10⁴Nm³/h", "×104Nm3/h", "万标方/小时")),
        (units.AIR_FLOW, "千Nm3/h", "kNm3/h"),
        (units.PRESSURE, "0,1 MPa(g)", "bar(g)"),
        (units.SPECIFIC_ENERGY, "10³ kJ/kg", "MJ/kg"),
        (units.PERCENT, "10⁻⁶", "ppm"),
        (units.PERCENT, "10-2", "%"),
    ],
)  # fmt: skip
def test_a_power_of_ten_scales_a_unit(kind, scaled, same):
    assert kind.unit(scaled).is_like(kind.unit(same))


@pytest.mark.parametrize("spelling", ["500 lb/hr", "1001 lb/hr", "1000", "x1000", "1000 1000 kg/h"])
def test_no_other_number_scales_a_unit(spelling):
    assert not units.possible_units(units.MASS_FLOW, spelling)
    assert not units.possible_units(units.PERCENT, spelling)
