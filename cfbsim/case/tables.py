"""The tables of a case file."""

from cfbsim.base.schema import Table
from cfbsim.case.calibration import Calibrated, CalibrationSettings
from cfbsim.case.graph import Paths
from cfbsim.case.uncertainty import Uncertainty
from cfbsim.combustion.fuel import Fuel
from cfbsim.combustion.sorbent import Sorbent
from cfbsim.files.document import Alternatives, Data, Rules
from cfbsim.plant.dynamics import Dynamics
from cfbsim.plant.fans import Fans
from cfbsim.plant.limits import Limits
from cfbsim.plant.operating import (
    Boiler,
    Combustion,
    LoadCurves,
    MakeUp,
    Operating,
)
from cfbsim.plant.particles import Particles
from cfbsim.plant.prices import Prices
from cfbsim.plant.reference import Reference

TABLES: dict[str, type[Table]] = {
    "boiler": Boiler,
    "operating": Operating,
    "load_curves": LoadCurves,
    "fuel": Fuel,
    "sorbent": Sorbent,
    "combustion": Combustion,
    "reference": Reference,
    "particles": Particles,
    "dynamics": Dynamics,
    "make_up": MakeUp,
    "fans": Fans,
    "prices": Prices,
    "limits": Limits,
    "uncertainty": Uncertainty,
    "paths": Paths,
    "calibration": CalibrationSettings,
    "calibrated": Calibrated,
}
POINT_TABLES = (
    "boiler",
    "operating",
    "load_curves",
    "combustion",
    "sorbent",
    "reference",
    "particles",
    "dynamics",
    "make_up",
    "fans",
    "prices",
)
OPTIONAL_TABLES = ("reference", "make_up", "fans", "prices")  # each switches on what it describes
TOP_KEYS = ("name", *TABLES, "components", "controls", "measured", "targets")
LOAD_KEYS = ("steam_flow", "fuel_flow")
_OF_SECTION = {name: schema.alternatives for name, schema in TABLES.items()}
_OF_FURNACE = _OF_SECTION | {"operating": (*Operating.alternatives, LOAD_KEYS)}


def _alternatives(data: Data) -> Alternatives:
    """A section needs both its steam and its fuel. A furnace finds either from the other."""
    parts = data.get("components")
    tables = parts.values() if isinstance(parts, dict) else ()
    is_section = any(isinstance(each, dict) and each.get("type") == "gas_inlet" for each in tables)
    return _OF_SECTION if is_section else _OF_FURNACE


RULES = Rules(
    replaced_whole=("fuel", "calibrated"),
    dotted=(("measured",), ("targets",), ("calibration", "priors")),
    alternatives=_alternatives,
)
# A table that is added later reserves no name, since a stored case may use it for a component.
RESERVED_NAMES = {*TOP_KEYS, "steam", "reheat", "efficiency", "exergy", "outside"} - {
    *OPTIONAL_TABLES,
    "particles",
    "dynamics",
    "uncertainty",
}
