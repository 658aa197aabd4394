"""Thermal simulation of circulating fluidized bed boilers.

The names in `__all__` are the public API. Each is imported on first use, so that the command
line starts at once.
"""

TYPE_CHECKING = False  # even `typing` would leave a moment in which Ctrl-C gives a traceback
if TYPE_CHECKING:
    from cfbsim.base.errors import CfbsimError, InputError, NoSolutionError
    from cfbsim.base.version import __version__
    from cfbsim.case.case import Case, load_case
    from cfbsim.case.examples import init
    from cfbsim.case.writing import show
    from cfbsim.reports.saving import save
    from cfbsim.results.result import Result, solve
    from cfbsim.studies.calibration.calibration import calibrate
    from cfbsim.studies.calibration.outcome import Calibration
    from cfbsim.studies.comparison.comparison import Comparison, compare
    from cfbsim.studies.design.design import Design, new
    from cfbsim.studies.field_test.evaluation import Evaluation, efficiency
    from cfbsim.studies.field_test.schema import FieldTest, load_test
    from cfbsim.studies.monitoring.monitor import Monitoring, monitor
    from cfbsim.studies.optimization.optimization import optimize
    from cfbsim.studies.optimization.optimum import Optimum, SetPoints
    from cfbsim.studies.reconciliation.reconciliation import Reconciliation, reconcile
    from cfbsim.studies.sizing.sizing import Sizing, size
    from cfbsim.studies.sweep.sweep import Sweep, sweep
    from cfbsim.studies.transient.ramp import Ramp, ramp
    from cfbsim.studies.transient.simulation import Simulation, simulate
    from cfbsim.studies.transient.stepper import Stepper

_HOMES = {
    "base.errors": ("CfbsimError", "InputError", "NoSolutionError"),
    "base.version": ("__version__",),
    "case.case": ("Case", "load_case"),
    "studies.field_test.schema": ("FieldTest", "load_test"),
    "studies.field_test.evaluation": ("Evaluation", "efficiency"),
    "studies.calibration.calibration": ("calibrate",),
    "studies.calibration.outcome": ("Calibration",),
    "studies.sweep.sweep": ("Sweep", "sweep"),
    "case.examples": ("init",),
    "studies.monitoring.monitor": ("Monitoring", "monitor"),
    "case.writing": ("show",),
    "studies.reconciliation.reconciliation": ("Reconciliation", "reconcile"),
    "results.result": ("Result", "solve"),
    "studies.design.design": ("Design", "new"),
    "studies.sizing.sizing": ("Sizing", "size"),
    "studies.comparison.comparison": ("Comparison", "compare"),
    "studies.optimization.optimization": ("optimize",),
    "studies.optimization.optimum": ("Optimum", "SetPoints"),
    "studies.transient.ramp": ("Ramp", "ramp"),
    "studies.transient.simulation": ("Simulation", "simulate"),
    "studies.transient.stepper": ("Stepper",),
    "reports.saving": ("save",),
}

__all__ = [
    "Calibration",
    "Case",
    "CfbsimError",
    "Comparison",
    "Design",
    "Evaluation",
    "FieldTest",
    "InputError",
    "Monitoring",
    "NoSolutionError",
    "Optimum",
    "Ramp",
    "Reconciliation",
    "Result",
    "SetPoints",
    "Simulation",
    "Sizing",
    "Stepper",
    "Sweep",
    "__version__",
    "calibrate",
    "compare",
    "efficiency",
    "init",
    "load_case",
    "load_test",
    "monitor",
    "new",
    "optimize",
    "ramp",
    "reconcile",
    "save",
    "show",
    "simulate",
    "size",
    "solve",
    "sweep",
]


def __getattr__(name: str) -> object:
    from importlib import import_module

    for home, names in _HOMES.items():
        if name in names:
            globals()[name] = found = getattr(import_module(f"cfbsim.{home}"), name)
            return found
    raise AttributeError(f"module 'cfbsim' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
