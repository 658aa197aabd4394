"""The tables of a case that describe the boiler's rating and its operating point."""

import math
from typing import Any

from cfbsim.accounting.condensation import dew_point, saturated_vapour
from cfbsim.base.compiled import is_given, kernel, known
from cfbsim.base.constants import M_AIR, M_CO, M_H2O, ZERO_CELSIUS
from cfbsim.base.errors import KeyProblem
from cfbsim.base.notes import OR, Note, listed, sentences
from cfbsim.base.prompts import missing
from cfbsim.base.schema import Table, Written, assumed, option, quantity
from cfbsim.base.units import (
    AIR_FLOW,
    BAROMETRIC,
    DRAUGHT,
    HUMIDITY,
    MASS_FLOW,
    NUMBER,
    PERCENT,
    PPM,
    PRESSURE,
    PRESSURE_DIFFERENCE,
    TEMPERATURE,
    Amount,
    AtOxygen,
    Bare,
    Kind,
)

Range = tuple[Kind, Written, Written]

STEAM_FLOW: Range = MASS_FLOW, "0.05 t/h", "5000 t/h"
FUEL_FLOW: Range = MASS_FLOW, "0.005 t/h", "2000 t/h"
STEAM_PRESSURE: Range = PRESSURE, "0.1 MPa(a)", "33 MPa(a)"
REHEAT_PRESSURE: Range = PRESSURE, "0.1 MPa(a)", "10 MPa(a)"
STEAM_TEMPERATURE: Range = TEMPERATURE, "100 degC", "700 degC"
FEEDWATER_TEMPERATURE: Range = TEMPERATURE, "1 degC", "340 degC"
GAS_TEMPERATURE: Range = TEMPERATURE, "40 degC", "1500 degC"
AMBIENT_TEMPERATURE: Range = TEMPERATURE, "-50 degC", "60 degC"
AIR_TEMPERATURE: Range = TEMPERATURE, "-50 degC", "200 degC"
SITE_PRESSURE: Range = BAROMETRIC, "50 kPa", "110 kPa"
AIR_HUMIDITY: Range = HUMIDITY, 0, 0.08
EXCESS_AIR: Range = NUMBER, 1.0, 4.0
O2: Range = PERCENT, "0.1 %", "17 %"
PRIMARY_SHARE: Range = PERCENT, "10 %", "100 %"
AIR_SUPPLY: Range = AIR_FLOW, "0.05 t/h", "10000 t/h"
BED_PRESSURE_DROP: Range = DRAUGHT, "1 kPa", "30 kPa"
CARBON_IN_ASH: Range = PERCENT, "0 %", "70 %"
LOAD_RANGE = (0.05, 1.5)
USUAL_BED_DROP = 8000.0
REHEAT_SHARES = (0.3, 1.1)  # of the main steam's flow
MOST_REHEAT_PRESSURE = 0.9  # of the main steam's
_LEAST_USUAL_CARBON = 0.003
_HUMIDITY_SLACK = 0.002
# Files keep such a figure in all seasons. It costs at most some 0.15 points of efficiency.
_CUSTOMARY_HUMIDITY = 0.015


def cold_air_notes(air: float | None, ambient: float | None) -> list[Note]:
    if air and ambient and air < ambient - 1:
        return [Note("the air after the fans is colder than ambient_temperature; check that too")]
    return []


def _excess_humidity(humidity: float, ambient: float | None, pressure: float) -> Note | None:
    """Beyond what a hygrometer's and a thermometer's errors explain."""
    least = max(humidity - _HUMIDITY_SLACK, 0.0) / 1.1 * M_AIR / M_H2O
    if not ambient or dew_point(least, pressure) <= ambient:
        return None
    return Note(
        "is more than air at {ambient} can hold, {most}",
        ambient=Amount(ambient, TEMPERATURE),
        most=Amount(saturated_vapour(ambient, pressure) * M_H2O / M_AIR, HUMIDITY),
    )


def check_humidity(humidity: float, ambient: float | None, pressure: float) -> None:
    if humidity > _CUSTOMARY_HUMIDITY and (fault := _excess_humidity(humidity, ambient, pressure)):
        message = Note(
            "{fault}. It is water per kg of dry air, not a relative humidity. Check it and "
            "ambient_temperature.",
            fault=fault,
        )
        raise KeyProblem("humidity", message)


def humidity_notes(humidity: float, ambient: float | None, pressure: float) -> list[Note]:
    if fault := _excess_humidity(humidity, ambient, pressure):
        given = Amount(humidity, HUMIDITY)
        return [
            Note("the humidity of {given} {fault}; give the true one", given=given, fault=fault)
        ]
    return []


def frozen_fuel_notes(temperature: float) -> list[Note]:
    if temperature < ZERO_CELSIUS:
        return [
            Note("the fuel enters below 0 °C, and the heat to thaw any ice in it is not counted")
        ]
    return []


def fraction_notes(table: str, carbon_in_fly_ash: float | None) -> list[Note]:
    """Stored files may rightly hold such a number, so it cannot be refused."""
    if isinstance(carbon_in_fly_ash, Bare) and 0 < carbon_in_fly_ash < _LEAST_USUAL_CARBON:
        return [
            Note(
                "{table}.carbon_in_fly_ash looks like a fraction, but is read as {read:g} %; write "
                '"{meant:g} %" if it is one, and check the other ashes too',
                table=table,
                read=100 * carbon_in_fly_ash,
                meant=1e4 * carbon_in_fly_ash,
            )
        ]
    return []


def check_reference_o2(key: str, value: float | None, o2: float, o2_key: str) -> None:
    """An emission that names its O2 must name the one that `o2_key` gives."""
    if isinstance(value, AtOxygen) and not math.isclose(value.o2, o2):
        raise KeyProblem(
            key,
            Note(
                "names another O2 than {o2_key}, {o2:g} %. Correct one.", o2_key=o2_key, o2=100 * o2
            ),
        )


def _drop(description: str) -> Any:
    return quantity(
        PRESSURE_DIFFERENCE, "0 MPa", "4 MPa", f"At rating, and as load²; {description}"
    )


class Boiler(Table):
    """The rating, to which loads refer."""

    rated_steam_flow: float = quantity(*STEAM_FLOW, "Steam flow at 100 % load", required=True)
    casing_loss: float | None = quantity(
        PERCENT, "0 %", "10 %", "q5 at rating; by default from GB 10184's curve", small_percent=True
    )
    economizer_pressure_drop: float | None = _drop("by default 2 % of the steam pressure")
    evaporator_pressure_drop: float | None = _drop("with a separator, by default 5 % of it")
    superheater_pressure_drop: float | None = _drop("by default 8 % of the steam pressure")
    reheater_pressure_drop: float | None = quantity(
        PRESSURE_DIFFERENCE,
        "0 MPa",
        "1 MPa",
        "At rating, and as load; by default 7 % of the reheat pressure",
    )


class Operating(Table):
    """The operating point. A key given here overrides its load curve."""

    steam_flow: float | None = quantity(
        *STEAM_FLOW, "Main steam, sprays included; required, unless a furnace has a fuel_flow"
    )
    steam_pressure: float | None = quantity(*STEAM_PRESSURE, "At the outlet")
    steam_temperature: float | None = quantity(*STEAM_TEMPERATURE, "The set point")
    feedwater_temperature: float | None = quantity(*FEEDWATER_TEMPERATURE, "Into the boiler")
    spray_temperature: float | None = quantity(
        *FEEDWATER_TEMPERATURE, "Of the spray water; by default that of its source"
    )
    excess_air: float | None = quantity(*EXCESS_AIR, "Air ratio at the furnace exit")
    o2: float | None = quantity(
        *O2, "Dry O2 at the furnace exit, in place of excess_air", gas="dry"
    )
    o2_wet: float | None = quantity(
        *O2, "Or in wet gas, as a probe in the duct reads it", gas="wet"
    )
    primary_air_share: float | None = quantity(*PRIMARY_SHARE, "Of the fans' air; 55 % by default")
    primary_air_flow: float | None = quantity(*AIR_SUPPLY, "In place of primary_air_share")
    air_flow: float | None = quantity(
        *AIR_SUPPLY, "From the fans, in place of excess_air; particle furnace only"
    )
    bed_pressure_drop: float | None = quantity(
        *BED_PRESSURE_DROP, "From above the grid to the furnace exit; turns on the bed's balances"
    )
    ambient_temperature: float = quantity(
        *AMBIENT_TEMPERATURE, "Air at the fans; also fuel, limestone and in-leakage", "20 degC"
    )
    air_temperature: float | None = quantity(
        *AIR_TEMPERATURE, "After the fans and any air coil; by default what those two make it"
    )
    coil_temperature: float | None = quantity(
        *AIR_TEMPERATURE, "A coil with steam from outside warms the air to at least this"
    )
    humidity: float = quantity(*AIR_HUMIDITY, "Water per kg of dry air", 0.01)
    site_pressure: float = quantity(*SITE_PRESSURE, "The barometer", "101.325 kPa")
    reheat_share: float = quantity(PERCENT, "30 %", "110 %", "Cold reheat over main steam", "82 %")
    reheat_flow: float | None = quantity(*STEAM_FLOW, "Cold reheat, in place of reheat_share")
    reheat_pressure: float | None = quantity(*REHEAT_PRESSURE, "At the reheater's outlet")
    reheat_inlet_temperature: float | None = quantity(*STEAM_TEMPERATURE, "Cold reheat")
    reheat_temperature: float | None = quantity(*STEAM_TEMPERATURE, "The set point")
    fuel_flow: float | None = quantity(
        *FUEL_FLOW, "In place of steam_flow; a section that starts at a gas_inlet needs both"
    )
    gas_temperature: float | None = quantity(*GAS_TEMPERATURE, "At that gas_inlet")

    alternatives = (
        ("excess_air", "o2"),
        ("excess_air", "o2_wet"),
        ("o2", "o2_wet"),
        *((other, "air_flow") for other in ("excess_air", "o2", "o2_wet")),
        ("primary_air_share", "primary_air_flow"),
        ("reheat_share", "reheat_flow"),
        ("air_temperature", "coil_temperature"),
    )

    @property
    def air_key(self) -> str:
        """The key that says how much air there is, unless a load curve does."""
        given = (key for key in ("o2", "o2_wet", "air_flow") if getattr(self, key))
        return next(given, "excess_air")

    @property
    def load_key(self) -> str:
        """The key that says how hard the boiler is fired."""
        return "steam_flow" if self.steam_flow else "fuel_flow"

    def check(self) -> None:
        if not (self.steam_flow or self.fuel_flow):
            raise KeyProblem("steam_flow", missing("steam_flow"))
        check_humidity(self.humidity, self.ambient_temperature, self.site_pressure)

    def notes(self) -> list[Note]:
        ambient = self.ambient_temperature
        return [
            *cold_air_notes(self.air_temperature, ambient),
            *frozen_fuel_notes(ambient),
            *humidity_notes(self.humidity, ambient, self.site_pressure),
        ]


class Curve(Table):
    """value = rated + (half − rated) (2 − 2 load)^exponent, and rated above 100 %."""

    rated: float
    half: float
    exponent: float = quantity(NUMBER, 0.3, 5, "1 for a straight line", 1.0)


@kernel
def at_load(given: float | None, curve: Curve | None, load: float) -> float:
    """An input from [operating], or else from its load curve; NaN if it has neither."""
    if is_given(given):
        return given
    shape, shortfall = known(curve), 2 * max(1 - load, 0.0)
    return shape.rated + (shape.half - shape.rated) * math.pow(shortfall, shape.exponent)


class ExcessAirCurve(Curve):
    rated: float = quantity(*EXCESS_AIR, "At 100 % load", required=True)
    half: float = quantity(*EXCESS_AIR, "At 50 % load", required=True)


class PrimaryAirCurve(Curve):
    rated: float = quantity(*PRIMARY_SHARE, "At 100 % load", required=True)
    half: float = quantity(*PRIMARY_SHARE, "At 50 % load", required=True)


class TemperatureCurve(Curve):
    rated: float = quantity(TEMPERATURE, "1 degC", "1500 degC", "At 100 % load", required=True)
    half: float = quantity(TEMPERATURE, "1 degC", "1500 degC", "At 50 % load", required=True)


class RisingCurve(Curve):
    def check(self) -> None:
        if self.half > 1.05 * self.rated:
            raise KeyProblem(
                "half", Note("is above rated, but must fall with the load. Check both.")
            )


class ReheatPressureCurve(RisingCurve):
    rated: float = quantity(*REHEAT_PRESSURE, "At 100 % load", required=True)
    half: float = quantity(*REHEAT_PRESSURE, "At 50 % load", required=True)


class FuelFlowCurve(RisingCurve):
    rated: float = quantity(*FUEL_FLOW, "At 100 % load", required=True)
    half: float = quantity(*FUEL_FLOW, "At 50 % load", required=True)


class SlidingPressure(Table):
    """The pressure is in proportion to the load, between `least` and `rated`."""

    rated: float = quantity(*STEAM_PRESSURE, "From `from_load` upwards", required=True)
    from_load: float = assumed(PERCENT, "30 %", "150 %", "Where it reaches `rated`", "90 %")
    least: float = assumed(*STEAM_PRESSURE, "Held at low load", "9 MPa(a)")


@kernel
def slid(given: float | None, curve: SlidingPressure | None, load: float) -> float:
    if is_given(given):
        return given
    line = known(curve)
    return min(max(line.rated * load / line.from_load, line.least), line.rated)


class LoadCurves(Table):
    """How inputs follow the load: `{ rated = ..., half = ..., exponent = ... }`."""

    excess_air: ExcessAirCurve | None = option("For operating.excess_air", None)
    primary_air_share: PrimaryAirCurve | None = option("For operating.primary_air_share", None)
    feedwater_temperature: TemperatureCurve | None = option(
        "For operating.feedwater_temperature", None
    )
    steam_pressure: SlidingPressure | None = option("For operating.steam_pressure", None)
    reheat_pressure: ReheatPressureCurve | None = option("For operating.reheat_pressure", None)
    reheat_inlet_temperature: TemperatureCurve | None = option(
        "For operating.reheat_inlet_temperature", None
    )
    fuel_flow: FuelFlowCurve | None = option("For operating.fuel_flow", None)
    gas_temperature: TemperatureCurve | None = option("For operating.gas_temperature", None)


class Combustion(Table):
    """How completely the fuel burns, and where its ash goes: at the [reference], if any."""

    fly_ash_share: float = quantity(
        PERCENT, "5 %", "100 %", "Of all residue, its carbon included", "60 %"
    )
    carbon_in_fly_ash: float = quantity(*CARBON_IN_ASH, "By mass", "4 %", small_percent=True)
    carbon_in_bottom_ash: float = quantity(*CARBON_IN_ASH, "By mass", "1 %", small_percent=True)
    co: float = quantity(
        PPM,
        "0 ppm",
        "20000 ppm",
        "CO in the dry gas at the furnace",
        "50 ppm",
        gas="dry",
        molar_mass=M_CO,
    )
    so3_share: float = quantity(
        PERCENT,
        "0 %",
        "20 %",
        "Of the SO2, for the acid dew point; far less with limestone",
        "2 %",
        small_percent=True,
    )
    reference_o2: float = quantity(
        PERCENT, "0 %", "17 %", "Emissions are reported at this dry O2", "6 %"
    )

    def check(self) -> None:
        if isinstance(self.co, AtOxygen):
            message = Note(
                "is corrected to an O2, but this key is the CO at the furnace's own O2. Multiply "
                "it by (21 − O2)/(21 − {o2:g}).",
                o2=100 * self.co.o2,
            )
            raise KeyProblem("co", message)

    def notes(self) -> list[Note]:
        return fraction_notes("combustion", self.carbon_in_fly_ash)


class MakeUp(Table):
    """Sand, fed where the fuel's ash cannot hold the bed. It is graded like the ash that stays."""

    least_bottom_ash: float = assumed(
        PERCENT, "0.05 %", "20 %", "Of the fuel flow: drained to remove stones and alkali", "0.5 %"
    )
    maximum: float | None = quantity(
        MASS_FLOW, "0 t/h", "500 t/h", "The most that the feeder gives"
    )


def require_input(operating: Operating, curves: LoadCurves, *names: str) -> None:
    """One of `names` must be in [operating], or the first must have a load curve."""
    if all(getattr(operating, name) is None for name in names) and not getattr(
        curves, names[0], None
    ):
        first, *others = names
        others += [f"load_curves.{first}"] if first in LoadCurves.model_fields else []
        instead = Note("Or give {names} in its place.", names=listed(others, OR))
        raise KeyProblem(("operating", first), sentences(missing(first), instead if others else ""))
