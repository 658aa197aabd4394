"""What a calibration found of a fuel goes to each case that burns that fuel, and to no other.

A file's [fuel] replaces any before it whole, so the fitted values travel in [calibrated].
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from cfbsim.base.errors import KeyProblem
from cfbsim.base.notes import Note
from cfbsim.case.calibration import Calibrated, FittedFuel
from cfbsim.case.contents import Contents
from cfbsim.case.fuels.blends import unblended
from cfbsim.combustion.fuel import Fuel
from cfbsim.files.document import Data, Document
from cfbsim.files.validation import validate

# By how much the volatiles and the share of heat may differ: in two samples, and in one.
SAMPLES, _ROUNDING = (0.05, 0.04), (0.005, 0.005)


def marks_of(fuel: Fuel) -> FittedFuel:
    found = fuel.as_received
    heat = found.hhv / (1 - found.ash - found.moisture)
    return FittedFuel(name=fuel.name or "", volatiles=round(found.volatiles, 4), heat=round(heat))


def is_alike(one: FittedFuel, other: FittedFuel, within: tuple[float, float]) -> bool:
    is_near = abs(one.volatiles - other.volatiles) <= within[0]
    return is_near and math.isclose(one.heat, other.heat, rel_tol=within[1])


def is_fitted_fuel(fuel: Fuel, fit: Calibrated) -> bool:
    """Under the same name it may be another sample. Under another it must be the same one."""
    own = marks_of(fuel)
    return any(
        is_alike(own, fitted, SAMPLES if own.name == fitted.name else _ROUNDING)
        for fitted in fit.fuels
    )


def fitted_fuel_values(fuel: Fuel, fit: Calibrated, earlier: Calibrated | None = None) -> Data:
    """By name in [fuel]. A value other than the prior, or an `earlier` fit's, is the user's own."""
    values: Data = {}
    for key, value in fit.fuel_values.items() if is_fitted_fuel(fuel, fit) else ():
        name, prior = key.removeprefix("fuel."), fit.priors[fit.parameters.index(key)]
        starts = prior, earlier.fuel_values.get(key, prior) if earlier else prior
        if any(math.isclose(getattr(fuel.as_received, name), x, rel_tol=1e-5) for x in starts):
            values[name] = Fuel.quantities()[name].kind.write(value)
    return values


def with_fitted_fuel(document: Document) -> Document:
    """A file that has both tables, as `show` writes it, means what it says."""
    if not document.get(("calibrated", "fuel_values")) or not (written := document.get(("fuel",))):
        return document
    last = [layer for layer in document.layers if layer.data.keys() & {"fuel", "calibrated"}][-1]
    if last.data.keys() >= {"fuel", "calibrated"}:
        return document
    with suppress(KeyProblem):  # it is named when the case is built
        fit = validate(Calibrated, document.data["calibrated"], ())
        values = fitted_fuel_values(validate(Fuel, unblended(written), ()), fit)
        return replace(document, data=document.data | {"fuel": written | values})
    return document


def other_fuel_notes(case: Contents) -> Iterator[Note]:
    if case.calibrated.fuel_values and not is_fitted_fuel(case.fuel, case.calibrated):
        yield Note(
            "this is another fuel than the one for which the calibration found {keys}",
            keys=", ".join(case.calibrated.fuel_values),
        )
