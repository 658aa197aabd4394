"""The measured point about which the trends run."""

from cfbsim.base.errors import KeyProblem
from cfbsim.base.notes import Note
from cfbsim.base.schema import Table, assumed, option, quantity
from cfbsim.base.units import EMISSION, NUMBER, PERCENT, TEMPERATURE
from cfbsim.combustion.fuel import Fuel
from cfbsim.combustion.sorbent import STONE_SIZE, USUAL_STONE_SIZE
from cfbsim.combustion.stoichiometry import Dosing, react
from cfbsim.combustion.trends import N2O_PER_NITROGEN, NOX_PER_NITROGEN, Trends, nitrogen_in_gas
from cfbsim.plant import operating
from cfbsim.plant.particles import CUT_SIZE, USUAL_CUT_SIZE

_NO_LIMESTONE = Dosing(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
_MOST_CONVERTED = 0.95  # limestone's CO2 dilutes the gas by a little more


class MeasuredPoint(Table):
    fuel: Fuel = option("What was burnt, as `[reference.fuel]` with the keys of `[fuel]`")
    fuel_flow: float = quantity(*operating.FUEL_FLOW, "Its flow", required=True)
    bed_temperature: float = quantity(
        TEMPERATURE, "600 degC", "1100 degC", "The mean of the bed", required=True
    )
    exit_temperature: float | None = quantity(
        TEMPERATURE, "400 degC", "1100 degC", "At the furnace exit; burn-out then follows that too"
    )
    excess_air: float = quantity(NUMBER, 1.05, 3, "Air ratio at the furnace exit", required=True)
    calcium_ratio: float = quantity(NUMBER, 0, 10, "Ca/S; 0 for no limestone", required=True)
    primary_air_share: float = quantity(*operating.PRIMARY_SHARE, "Of the fans' air", "55 %")
    bed_pressure_drop: float | None = quantity(
        *operating.BED_PRESSURE_DROP, "By default that of [operating]"
    )
    sorbent_size: float = assumed(*STONE_SIZE, "Its limestone, for particles", USUAL_STONE_SIZE)
    cut_size: float = assumed(*CUT_SIZE, "Its cyclone's, for particles", USUAL_CUT_SIZE)
    nox: float | None = quantity(EMISSION, "1 mg/Nm3", "3000 mg/Nm3", "As NO2, before any SNCR")
    n2o: float | None = quantity(EMISSION, "0.1 mg/Nm3", "2000 mg/Nm3", "N2O")
    emission_o2: float = quantity(PERCENT, "0 %", "17 %", "The O2 that those two refer to", "6 %")


class Reference(Trends, MeasuredPoint):
    """The test in which `[combustion]` and any `sorbent.capture` were measured.

    With it, carbon in fly ash, CO, sulfur capture, NOx and N2O follow the furnace and the fuel.
    """

    def check(self) -> None:
        for key in ("nox", "n2o"):
            operating.check_reference_o2(key, getattr(self, key), self.emission_o2, "emission_o2")
        if (self.nox or self.n2o) and not self.fuel.as_received.nitrogen:
            raise KeyProblem(
                "fuel.N", Note("is 0, but nox and n2o follow the fuel's nitrogen. Give it.")
            )
        fuel = self.fuel.as_received
        dry_gas = react(fuel, _NO_LIMESTONE, 0.0).dry_gas
        held = (self.nox or 0.0) / NOX_PER_NITROGEN + (self.n2o or 0.0) / N2O_PER_NITROGEN
        if held > _MOST_CONVERTED * nitrogen_in_gas(fuel.nitrogen, dry_gas, self.emission_o2):
            fault = Note(
                "would take about all of the fuel's nitrogen, or more. Check nox, n2o, their units "
                "and reference.fuel.N."
            )
            raise KeyProblem("n2o" if self.n2o else "nox", fault)
