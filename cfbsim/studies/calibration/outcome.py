"""A finished calibration, and the file that it is saved as."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cfbsim.base.fields import Fields, copied
from cfbsim.base.version import __version__
from cfbsim.case.calibration import FUEL_KEYS, Calibrated
from cfbsim.case.case import Case, amended
from cfbsim.case.fitted_fuel import fitted_fuel_values
from cfbsim.case.tables import RULES
from cfbsim.case.writing import to_toml
from cfbsim.files.document import Data, Document, Key
from cfbsim.studies.calibration import CALIBRATION, record


@dataclass(eq=False, repr=False)
class Calibration:
    """A fit and its diagnosis. Its attributes are the keys of `to_dict`."""

    presentation = CALIBRATION

    case: Case
    files: list[Path]
    warnings: list[str]
    poor: bool
    parameters: Fields
    indistinguishable: list[Fields]
    undetermined: list[str]
    suspect_sensors: list[Fields]
    errors: Fields
    points: Fields
    _point_names: list[str]  # two rows of a history can show one time
    _values: Data  # as a file holds them
    _record: Data  # the table [calibrated]
    _premises: dict[Key, object]  # changes to the boiler that the fit rests on; None removes a key

    @property
    def _of_boiler(self) -> Data:
        return {key: value for key, value in self._values.items() if key not in FUEL_KEYS}

    def apply(self, case: Case) -> Case:
        """`case` as if it extended this calibration's file."""
        values = {".".join(case.full_key(key)): value for key, value in self._of_boiler.items()}
        of_fuel = fitted_fuel_values(case.fuel, Calibrated(**self._record), case.calibrated)
        values |= {f"fuel.{name}": value for name, value in of_fuel.items()}
        premises = {
            ".".join(key): value
            for key, value in self._premises.items()
            if value is not None
            and not any(key[: len(own)] == own[: len(key)] for own in case.document.overridden)
        }
        return amended(case, premises | values | {"calibrated": self._record})

    def to_dict(self) -> dict[str, Any]:
        keys = (
            "warnings",
            "poor",
            "parameters",
            "indistinguishable",
            "undetermined",
            "suspect_sensors",
            "errors",
            "points",
        )
        return copied({"version": __version__, **{key: getattr(self, key) for key in keys}})

    def to_toml(self, folder: Path) -> str:
        """The file that cases extend."""
        values, comments = dict(self._premises), {}
        for key, value in self._of_boiler.items():
            full = self.case.full_key(key)
            values[full] = value
            found = self.parameters[key]
            interval = f"{found.low:.3g} to {found.high:.3g} {found.unit}"
            if len(full) == 2 or full[0] == "components":
                comments[full] = f"{record.FITTED} {interval}".strip()
        names = self._point_names
        fitted_to = "; ".join(names) if len(names) <= 6 else f"{len(names)} points"
        heading = f"A fit, written by `cfbsim calibrate`.\nFitted to: {fitted_to}."
        if removed := [".".join(key) for key, value in values.items() if value is None]:
            heading += f"\nIt holds only for a case without {', '.join(removed)}."
        data = Document({}, (), RULES).with_values(values).data
        recorded = {"calibrated": self._record} if self._record else {}
        return to_toml(data | recorded, comments, heading)
