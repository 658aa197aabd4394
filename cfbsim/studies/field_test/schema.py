"""A field test: what was measured at a boiler's boundary, with no model of the boiler."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from cfbsim.accounting.db21 import CASING_TEMPERATURE
from cfbsim.accounting.dlt964 import excess_air
from cfbsim.base import constants as c
from cfbsim.base import units
from cfbsim.base.errors import KeyProblem, read_each, suggest
from cfbsim.base.notes import Note
from cfbsim.base.schema import Table, option, or_nan, quantity
from cfbsim.base.units import MASS_FLOW, NUMBER, PERCENT, POWER, PPM, PRESSURE, TEMPERATURE, Amount
from cfbsim.case.fuels.changes import with_changes
from cfbsim.case.proportions import disproportions
from cfbsim.case.relative import absolute_value, is_relative
from cfbsim.combustion.fuel import Fuel
from cfbsim.combustion.sorbent import Limestone
from cfbsim.combustion.stoichiometry import LEAST_LHV, RANKS, Analysis
from cfbsim.files.document import Alternatives, Document, FilePath, Key, Rules, read_document
from cfbsim.files.validation import as_table, check_keys, read_difference, validate
from cfbsim.plant import operating as ranges
from cfbsim.plant.prices import Prices
from cfbsim.properties.grid import CRITICAL_PRESSURE

ASH_STREAMS = ("fly_ash", "bottom_ash", "riddlings")
_AIR_DOUBTFUL, _AIR_IMPOSSIBLE = 0.01, 0.25
_LEAST_LOWER_OVER_HIGHER = {False: 0.8, True: 0.45}  # by is_solid: hydrogen has 0.85, wet bark 0.6


def _trace(name: str, molar_mass: float, default: str | None = "0 ppm") -> Any:
    description = f"{name}, dry, with the O2; ppm or mg/Nm3"
    return quantity(
        PPM, "0 ppm", "30000 ppm", description, default, gas="dry", molar_mass=molar_mass
    )


def _ash_share(description: str) -> Any:
    return quantity(PERCENT, "0 %", "100 %", description)


def _carbon(stream: str) -> Any:
    return quantity(*ranges.CARBON_IN_ASH, f"Combustible in the {stream}", small_percent=True)


def _loss(description: str) -> Any:
    return quantity(PERCENT, "0 %", "15 %", description, small_percent=True)


def _flow(description: str, default: str | None = None) -> Any:
    return quantity(MASS_FLOW, "0 t/h", "5000 t/h", description, default)


def _hot(description: str, default: str | None = None) -> Any:
    return quantity(TEMPERATURE, "10 degC", "2000 degC", description, default)


class TestedFuel(Fuel):
    """As in a case. For the simple test and DB21, heating value, ash and moisture are enough."""

    __test__ = False

    kind: Literal["bituminous", "lignite", "anthracite", "oil", "gas"] = option(  # type: ignore[assignment]
        "Oil and gas have only the simple test and DB21", "bituminous"
    )
    lhv_per_m3: float | None = quantity(
        units.ENERGY_PER_VOLUME, "1 MJ/m3", "150 MJ/m3", "For a gas"
    )
    hhv_per_m3: float | None = quantity(
        units.ENERGY_PER_VOLUME, "1 MJ/m3", "150 MJ/m3", "For a gas"
    )

    @property
    def is_solid(self) -> bool:
        return self.kind not in ("oil", "gas")

    @property
    def is_analysed(self) -> bool:
        return self.is_solid and any(item is not None for item in (self.C, self.H, self.O))

    @property
    def as_received(self) -> Analysis:
        if self.is_analysed:
            return super().as_received
        lhv, hhv = or_nan(self.lhv or self.lhv_per_m3), or_nan(self.hhv or self.hhv_per_m3)
        ash, moisture, nan = or_nan(self.ash), or_nan(self.moisture), math.nan
        return Analysis._make([nan] * len(Analysis._fields))._replace(
            ash=ash, moisture=moisture, lhv=lhv, hhv=hhv, rank=RANKS.index(self.kind)
        )

    def notes(self) -> list[Note]:
        return super().notes() if self.is_analysed else []

    def check(self) -> None:
        if self.lhv_per_m3 or self.hhv_per_m3:
            if self.kind != "gas" or self.lhv or self.hhv:
                raise KeyProblem(
                    "lhv_per_m3", Note('is for kind = "gas", in place of lhv and hhv.')
                )
            self.require(Note("for the simple test"), "lhv_per_m3")
            if or_nan(self.lhv_per_m3) > or_nan(self.hhv_per_m3):
                raise KeyProblem("lhv_per_m3", Note("is above hhv_per_m3. Exchange them."))
        elif self.is_analysed:
            super().check()
            if not self.burns_alone:
                raise KeyProblem(
                    "moisture", Note("leaves too little that can burn. Check the analysis.")
                )
        else:
            self.check_heating_values()
            self.require(Note("where there is no ultimate analysis"), "lhv")
            if or_nan(self.lhv) < LEAST_LHV:
                raise KeyProblem("lhv", Note("is too low for a fuel. Is the unit right?"))
            if (self.ash or 0) + (self.moisture or 0) > 0.9:
                raise KeyProblem(
                    "ash", Note("and moisture leave too little that can burn. Check both.")
                )
            if self.basis != "ar":
                raise KeyProblem("basis", Note('must be "ar" where there is no ultimate analysis.'))
        # An analysis gives the exact gap between the two, which Fuel has checked.
        least = _LEAST_LOWER_OVER_HIGHER[self.is_solid] * self.as_received.hhv
        if not self.is_analysed and self.as_received.lhv < least:
            key = "lhv_per_m3" if self.lhv_per_m3 else "lhv"
            raise KeyProblem(
                key, Note("is too far below the higher heating value. Check their units.")
            )


class Measurements(Table):
    """What was measured. A method that lacks inputs is left out, with a line on what is missing."""

    exit_gas_temperature: float | None = quantity(
        TEMPERATURE, "30 degC", "600 degC", "After the air heater, as measured"
    )
    o2: float | None = quantity(*ranges.O2, "Dry, by volume, after the air heater", gas="dry")
    o2_wet: float | None = quantity(
        *ranges.O2, "Or in wet gas; needs the fuel's analysis", gas="wet"
    )
    excess_air: float | None = quantity(
        NUMBER, 1, 6, "A stated air ratio there, for the simple test"
    )
    co: float = _trace("CO", c.M_CO)
    h2: float = _trace("Hydrogen", 2 * c.M_H)
    ch4: float = _trace("Hydrocarbons as methane", c.M_C + 4 * c.M_H)
    nox: float = _trace("NOx, as NO2", c.M_N2 / 2 + c.M_O2)
    so2: float | None = _trace("SO2", c.M_SO2, None)
    o2_before_air_heater: float | None = quantity(
        *ranges.O2, "Gives the air heater's leakage", gas="dry"
    )
    o2_before_air_heater_wet: float | None = quantity(*ranges.O2, "Or in wet gas", gas="wet")
    air_heater_gas_temperature: float | None = _hot("Gas into the air heater, for corrections")
    economizer_gas_temperature: float | None = _hot("Gas into the economizer, for corrections")

    ambient_temperature: float | None = quantity(
        *ranges.AMBIENT_TEMPERATURE, "Air at the fans' inlet"
    )
    air_temperature: float | None = quantity(
        *ranges.AIR_TEMPERATURE, "Air into the air heater; ambient by default"
    )
    own_coil_inlet_temperature: float | None = quantity(
        *ranges.AIR_TEMPERATURE,
        "Air into a coil that the boiler's own steam heats, if there is one",
    )
    fuel_temperature: float | None = quantity(
        *ranges.AIR_TEMPERATURE, "Of fuel and limestone; ambient by default"
    )
    humidity: float = quantity(*ranges.AIR_HUMIDITY, "Water per kg of dry air", 0.01)
    site_pressure: float = quantity(*ranges.SITE_PRESSURE, "The barometer", "101.325 kPa")

    fuel_flow: float | None = quantity(*ranges.FUEL_FLOW, "Without it, it follows from the output")
    sorbent_flow: float = _flow("Limestone", "0 t/h")
    drive_power: float = quantity(
        POWER, "0 MW", "50 MW", "Inside the boundary, without fans", "0 MW"
    )

    fly_ash_share: float | None = _ash_share("Of all residue")
    bottom_ash_share: float | None = _ash_share("The rest by default")
    riddlings_share: float = quantity(PERCENT, "0 %", "50 %", "What falls through a grate", "0 %")
    ash_shares: Literal["agreed", "weighed", "carbon_free"] = option(
        "Each code applies agreed shares in its own way; weighed ones include their carbon",
        "agreed",
    )
    carbon_in_fly_ash: float | None = _carbon("fly ash")
    carbon_in_bottom_ash: float | None = _carbon("bottom ash or slag")
    carbon_in_riddlings: float | None = _carbon("riddlings")
    fly_ash_temperature: float | None = _hot("The exit gas's by default")
    bottom_ash_temperature: float = _hot(
        "Where it leaves the boundary", f"{c.SLAG_TEMPERATURE:g} K"
    )

    surface_loss: float | None = _loss("q5, of the LHV; by default from GB 10184's curve")
    asme_surface_loss: float | None = _loss("As agreed for ASME, of the HHV; q5's heat by default")
    rated_steam_flow: float | None = quantity(*ranges.STEAM_FLOW, "For that curve")
    furnace_temperature: float | None = quantity(
        TEMPERATURE, "450 degC", "2000 degC", "The highest in the furnace, for DB21"
    )
    casing_temperature: float = _hot("For DB21", f"{CASING_TEMPERATURE:g} K")

    medium: Literal["steam", "hot_water", "organic"] = option("What the boiler delivers", "steam")
    steam_flow: float | None = quantity(*ranges.STEAM_FLOW, "At the outlet, sprays included")
    steam_pressure: float | None = quantity(*ranges.STEAM_PRESSURE, "At the outlet")
    steam_temperature: float | None = quantity(
        TEMPERATURE, "30 degC", "700 degC", "At the outlet, of any medium; saturation by default"
    )
    steam_wetness: float | None = quantity(
        PERCENT, "0 %", "50 %", "Water in saturated steam, by mass; none by default"
    )
    steam_quality: float | None = quantity(PERCENT, "50 %", "100 %", "Or the vapour's share of it")
    feedwater_temperature: float | None = quantity(*ranges.FEEDWATER_TEMPERATURE, "At the inlet")
    feedwater_pressure: float | None = quantity(
        PRESSURE, "0 MPa(g)", "40 MPa(a)", "10 % above the outlet's by default"
    )
    spray_flow: float = _flow("Into the superheater; needed only with spray_temperature", "0 t/h")
    spray_temperature: float | None = quantity(
        *ranges.FEEDWATER_TEMPERATURE, "Of all spray water; the feedwater's by default"
    )
    blowdown_flow: float = _flow("Saturated at the feedwater's pressure", "0 t/h")
    reheat_flow: float | None = _flow("Into the reheater")
    reheat_spray: float = _flow("Into the reheater's attemperator", "0 t/h")
    reheat_inlet_pressure: float | None = quantity(*ranges.STEAM_PRESSURE, "Cold reheat")
    reheat_inlet_temperature: float | None = quantity(*ranges.STEAM_TEMPERATURE, "Cold reheat")
    reheat_pressure: float | None = quantity(*ranges.STEAM_PRESSURE, "Hot reheat")
    reheat_temperature: float | None = quantity(*ranges.STEAM_TEMPERATURE, "Hot reheat")

    alternatives = (
        ("o2", "o2_wet"),
        ("o2_before_air_heater", "o2_before_air_heater_wet"),
        ("steam_wetness", "steam_quality"),
    )

    @property
    def wetness(self) -> float:
        return self.steam_wetness or 1 - (self.steam_quality or 1)

    def absolute(self, pressure: float | None) -> float:
        return or_nan(pressure) + self.site_pressure * isinstance(pressure, units.Gauge)

    def shares(self) -> tuple[float, float, float]:
        fly, bottom, riddlings = (
            or_nan(self.fly_ash_share),
            self.bottom_ash_share,
            self.riddlings_share,
        )
        return fly, 1 - fly - riddlings if bottom is None else bottom, riddlings

    def check(self) -> None:
        shares = self.shares()
        if abs(sum(shares) - 1) > 0.005 or min(shares) < -1e-9:
            total = sum(max(share, 0) for share in shares)
            message = Note(
                "and the other ash shares add up to {total:.1%}, not 100 %. Correct them.",
                total=total,
            )
            raise KeyProblem("fly_ash_share", message)
        self.compare_excess_air(or_nan(self.o2))
        states = ("flow", "inlet_pressure", "inlet_temperature", "pressure", "temperature")
        reheat = [f"reheat_{state}" for state in states]
        if self.reheat_spray or any(getattr(self, key) for key in reheat):
            self.require(Note("for the reheater's heat"), *reheat, "steam_flow")
        if self.blowdown_flow or self.spray_flow:
            self.require(Note("with blowdown_flow or spray_flow"), "steam_flow")
        if self.own_coil_inlet_temperature:
            self.require(Note("as the coil's outlet"), "air_temperature")
        may_be_equal = (
            ("o2_before_air_heater", "o2"),
            ("o2_before_air_heater_wet", "o2_wet"),
            ("own_coil_inlet_temperature", "air_temperature"),
        )
        for lower, higher in (
            *may_be_equal,
            ("ambient_temperature", "exit_gas_temperature"),
            ("air_temperature", "exit_gas_temperature"),
            ("exit_gas_temperature", "air_heater_gas_temperature"),
            ("exit_gas_temperature", "furnace_temperature"),
            ("air_heater_gas_temperature", "economizer_gas_temperature"),
            ("feedwater_temperature", "economizer_gas_temperature"),
            ("feedwater_temperature", "steam_temperature"),
            ("reheat_inlet_temperature", "reheat_temperature"),
        ):
            margin = 0.0 if (lower, higher) in may_be_equal else 0.1
            if or_nan(getattr(self, lower)) + margin > or_nan(getattr(self, higher)):
                raise KeyProblem(
                    higher, Note("is not above {lower}, as it must be. Check both.", lower=lower)
                )
        ranges.check_humidity(self.humidity, self.ambient_temperature, self.site_pressure)
        self._check_steam_side()
        for problem in disproportions(self._compared):
            raise problem

    def _check_steam_side(self) -> None:
        of_a_drum = {"steam_wetness", "steam_quality", "blowdown_flow"}
        if self.medium != "steam":
            barred = of_a_drum | {"spray_flow", "reheat_flow"}
            fault = Note('is only for medium = "steam". Remove it.')
        elif self.absolute(self.steam_pressure) >= CRITICAL_PRESSURE:
            barred = of_a_drum
            fault = Note("cannot be above the critical pressure. Check steam_pressure.")
        else:
            return
        for key in sorted(barred):
            if getattr(self, key):
                raise KeyProblem(key, fault)

    def _compared(self, key: str) -> float | None:
        value, uses_curve = getattr(self, key, None), self.surface_loss is None
        is_idle = {"rated_steam_flow": not uses_curve, "reheat_flow": not self.reheat_pressure}
        return None if value is None or is_idle.get(key) else self.absolute(value)

    def notes(self) -> list[Note]:
        notes = ranges.cold_air_notes(self.air_temperature, self.ambient_temperature)
        return notes + ranges.fraction_notes("test", self.carbon_in_fly_ash)

    def compare_excess_air(self, dry_o2: float) -> list[Note]:
        """Refuses a stated air ratio that is far from the O2's, and warns of a nearer one."""
        implied = excess_air(dry_o2)
        disagreement = abs(or_nan(self.excess_air) / implied - 1)
        if disagreement > _AIR_IMPOSSIBLE:
            raise KeyProblem(
                "excess_air",
                Note("contradicts o2, which means {ratio:.2f}. Remove one.", ratio=implied),
            )
        if not disagreement > _AIR_DOUBTFUL:
            return []
        return [
            Note(
                "test: O2 of {o2} means an excess air of {implied:.2f}, not the stated "
                "{stated:.2f}; the simple test and DB21 use the stated value",
                o2=Amount(dry_o2, PERCENT),
                implied=implied,
                stated=self.excess_air,
            )
        ]


class Guarantee(Table):
    """The design conditions to correct to. Leave out those that need no correction."""

    ambient_temperature: float | None = quantity(
        *ranges.AMBIENT_TEMPERATURE, "At the fans; by default it moves with air_temperature"
    )
    air_temperature: float | None = quantity(
        *ranges.AIR_TEMPERATURE, "Into the air heater; by default it moves with the ambient"
    )
    feedwater_temperature: float | None = quantity(*ranges.FEEDWATER_TEMPERATURE, "At the inlet")
    fuel: Fuel | None = option("The design fuel, as `[guarantee.fuel]`", None)

    def check(self) -> None:
        if or_nan(self.air_temperature) < or_nan(self.ambient_temperature):
            raise KeyProblem(
                "air_temperature", Note("is below ambient_temperature. Fans only warm air.")
            )
        if self.fuel and not self.fuel.burns_alone:
            raise KeyProblem(
                "fuel.moisture", Note("leaves too little that can burn. Check the analysis.")
            )

    def notes(self) -> list[Note]:
        notes = self.fuel.notes() if self.fuel else []
        return [Note("{name}, {note}", name="guarantee", note=note) for note in notes]


TABLES: dict[str, type[Table]] = {
    "test": Measurements,
    "fuel": TestedFuel,
    "sorbent": Limestone,
    "guarantee": Guarantee,
    "prices": Prices,
}


def _alternatives(_: object) -> Alternatives:
    return {"test": Measurements.alternatives}


_RULES = Rules(
    replaced_whole=("fuel", "guarantee"),
    dotted=(("uncertainty",),),
    alternatives=_alternatives,
)


@dataclass(frozen=True, eq=False)
class FieldTest:
    """A validated, immutable field test in SI. Get one from `load_test`."""

    name: str
    test: Measurements
    fuel: TestedFuel
    sorbent: Limestone
    guarantee: Guarantee
    prices: Prices
    uncertainty: Mapping[str, float]  # one standard deviation, by dotted key
    document: Document = field(repr=False)

    def with_values(self, values: Mapping[str, object]) -> "FieldTest":
        """A copy with dotted keys set to values as a file would hold them. None removes a key."""
        written = {key: self._written(key, value) for key, value in values.items()}
        return _build(_changed(self.document, written))

    def _written(self, key: str, value: object) -> object:
        table, _, name = key.partition(".")
        if (
            is_relative(value)
            and table in TABLES
            and (declared := TABLES[table].quantities().get(name))
        ):
            now = getattr(getattr(self, table), name)
            place = Note("{place}: {fault}", place=str(self.document.path), fault=key)
            return absolute_value(place, declared, now, value)
        return value

    def absolute(self, pressure: float | None) -> float:
        return self.test.absolute(pressure)

    @property
    def boils(self) -> bool:
        """Whether it raises steam below the critical pressure."""
        is_subcritical = self.absolute(self.test.steam_pressure) < CRITICAL_PRESSURE
        return self.test.medium == "steam" and is_subcritical

    def tables(self) -> Iterator[tuple[Key, Table]]:
        return (((name,), getattr(self, name)) for name in TABLES)


def load_test(path: FilePath, values: Mapping[str, object] | None = None) -> FieldTest:
    """Read a field test, with `values` set as in `FieldTest.with_values`. Raises InputError."""
    relative = {key: value for key, value in (values or {}).items() if is_relative(value)}
    plain = {key: value for key, value in (values or {}).items() if key not in relative}
    test = _build(_changed(read_document(path, _RULES), plain))
    return test.with_values(relative) if relative else test


def _changed(document: Document, values: Mapping[str, object]) -> Document:
    return with_changes(document, {document.split(key): value for key, value in values.items()})


def as_test(test: FieldTest | FilePath) -> FieldTest:
    return test if isinstance(test, FieldTest) else load_test(test)


def _build(document: Document) -> FieldTest:
    data = document.data
    with document.blaming():
        if "components" in data:
            raise KeyProblem("components", Note("makes this a case. Use it with cfbsim run."))
        check_keys(data, ("name", *TABLES, "uncertainty"))
        read = read_each(lambda name: validate(TABLES[name], data.get(name, {}), (name,)), TABLES)
        tables: dict[str, Any] = dict(zip(TABLES, read, strict=True))
        for key in ("o2_wet", "o2_before_air_heater_wet"):
            if getattr(tables["test"], key) and not tables["fuel"].is_analysed:
                raise KeyProblem(
                    ("test", key), Note("needs the fuel's C, H and O. Or give the dry O2.")
                )
        written = as_table(data.get("uncertainty", {}), ("uncertainty",))
        uncertainty = {key: _read_uncertainty(tables, key, written[key]) for key in written}
    name = str(data.get("name") or document.path.stem)
    return FieldTest(name=name, uncertainty=uncertainty, document=document, **tables)


def _read_uncertainty(tables: Mapping[str, Table], name: str, written: object) -> float:
    key = ("uncertainty", name)
    given = {
        f"{table}.{item}": (declared.kind, value)
        for table in ("test", "fuel", "sorbent")
        for item, declared in tables[table].quantities().items()
        if (value := getattr(tables[table], item)) is not None
    }
    if name not in given:
        raise KeyProblem(key, Note("is no value of this test. {hint}", hint=suggest(name, given)))
    kind, value = given[name]
    if not isinstance(written, dict):
        return read_difference(kind, value, written, key)
    check_keys(written, ("systematic", "random"), key)
    return math.hypot(
        *(read_difference(kind, value, part, (*key, label)) for label, part in written.items())
    )
