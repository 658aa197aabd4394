"""The tables that steer a calibration, and the one that records its outcome."""

from typing import Annotated, Any

from pydantic import Field

from cfbsim.base.errors import KeyProblem
from cfbsim.base.notes import Note
from cfbsim.base.schema import Table, option
from cfbsim.combustion.fuel import PARTICLE_KEYS

Finite = Annotated[float, Field(allow_inf_nan=False)]
FUEL_KEYS = tuple(f"fuel.{name}" for name in PARTICLE_KEYS)  # what a fit can find of a fuel


class Prior(Table):
    """What is known of a parameter beforehand. Its value in the case is the prior's centre."""

    uncertainty: Any = option('One σ, in the key\'s unit or of its value: "20 %"', None)
    low: Any = option("Lower bound", None)
    high: Any = option("Upper bound", None)


class CalibrationSettings(Table):
    """What `cfbsim calibrate` fits. By default: factors, and what the readings bear on."""

    free: tuple[str, ...] = option('More keys to fit, such as "fuel.size"', ())
    fixed: tuple[str, ...] = option('Keys to leave alone, such as "platen.factor"', ())
    priors: dict[str, Prior] = option("By key: `{ uncertainty = ..., low = ..., high = ... }`", {})


class FittedFuel(Table):
    """What tells a fuel of the fitted points from others."""

    name: str = ""
    volatiles: Finite
    heat: Finite  # the HHV, dry and ash-free


class Calibrated(Table):
    """Written by `cfbsim calibrate`, in SI: what prediction intervals and a later fit need."""

    parameters: tuple[str, ...] = option("The keys that were fitted, and doubtful constants", ())
    priors: tuple[Finite, ...] = option("Their values before any fit", ())
    logarithmic: tuple[bool, ...] = option("Whether each was fitted as its logarithm", ())
    spread: tuple[tuple[Finite, ...], ...] = option("Cholesky factor of their covariance", ())
    scatter: dict[str, Finite] = option("Residual σ by sensor, beyond what the inputs explain", {})
    input_scale: Finite = option("The factor on [uncertainty] that the residuals suggest", 0.0)
    other_temperatures: Finite = option("The σ taken for temperatures that had no sensor", 0.0)
    coverage_factor: Finite = option("Student's t for 95 %", 2.0)
    ranges: dict[str, tuple[Finite, Finite]] = option("Of the inputs over the fitted points", {})

    fuel_values: dict[str, Finite] = option(
        "Fitted keys of [fuel], which hold only for `fuels`", {}
    )
    fuels: tuple[FittedFuel, ...] = option("The name, volatiles and heat of what was burnt", ())

    def check(self) -> None:
        size = len(self.parameters)
        is_triangle = [len(row) for row in self.spread] == list(range(1, size + 1))
        is_whole = len(self.priors) == len(self.logarithmic) == size
        is_whole &= all(key in self.parameters and key in FUEL_KEYS for key in self.fuel_values)
        if not is_triangle or not is_whole:
            raise KeyProblem("parameters", Note("does not match the other lists. Calibrate again."))
