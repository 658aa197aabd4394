"""The tables of a case file."""

from cfbsim.base.schema import Table
from cfbsim.case.calibration import Calibrated, CalibrationSettings
from cfbsim.case.graph import Paths
from cfbsim.case.uncertainty import Uncertainty
from cfbsim.combustion.fuel import Fuel
from cfbsim.combustion.sorbent import Sorbent
from cfbsim.files.document import Rules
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
RULES = Rules(
    replaced_whole=("fuel", "calibrated"),
    dotted=(("measured",), ("targets",), ("calibration", "priors"), ("dynamics", "tuning")),
    alternatives={name: schema.alternatives for name, schema in TABLES.items()},
)
# A table that is added later reserves no name, since a stored case may use it for a component.
RESERVED_NAMES = {*TOP_KEYS, "steam", "reheat", "efficiency", "exergy", "outside"} - {
    *OPTIONAL_TABLES,
    "particles",
    "dynamics",
    "uncertainty",
}
