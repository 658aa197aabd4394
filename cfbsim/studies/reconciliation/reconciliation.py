"""Reconciles the readings of one operating point, and says which of them to doubt."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from cfbsim.base.errors import KeyProblem, NoSolutionError
from cfbsim.base.fields import Fields, copied, in_key_units, suffix_of, unit_of
from cfbsim.base.notes import OR, Name, Note, listed
from cfbsim.base.units import Kind, difference_of
from cfbsim.base.version import __version__
from cfbsim.case.case import Case, as_case, as_measured
from cfbsim.case.measured import check_measured, contradiction_notes, unmodelled
from cfbsim.estimation.vdi2048 import COVERAGE, Adjustment
from cfbsim.files.document import FilePath
from cfbsim.results.keys import EFFICIENCY_KEYS, column_slots
from cfbsim.results.result import solve
from cfbsim.results.solution import Solution
from cfbsim.solver.layout import layout_of
from cfbsim.studies.reconciliation import RECONCILIATION
from cfbsim.studies.reconciliation.balances import AdjustedPoint, Balances

_MOST_NAMED = 8
_NEVER_STILL = ("steam.flow", "feedwater.flow", "fuel.flow", "air.flow")  # 0 is a dead meter
_RESULTS = (
    "fuel_kg_s",
    "steam.flow_kg_s",
    "steam.spray_kg_s",
    "reheat.spray_kg_s",
    "feedwater.flow_kg_s",
    "air.flow_kg_s",
    "air.excess_air",
    "exit_gas.flow_kg_s",
    "exit_gas.temperature_C",
)
_INPUTS = {  # the solved value of each input that can be a reading
    "operating.steam_flow": "water.steam.flow",
    "operating.excess_air": "air.asked_excess",
    "operating.feedwater_temperature": "water.feed.temperature",
    "operating.air_temperature": "air.temperature",
    "operating.fuel_flow": "firing.fuel_flow",
    "operating.air_flow": "air.flow",
    "operating.o2": "inputs.operating.o2",
    "operating.o2_wet": "inputs.operating.o2_wet",
    "fuel.moisture": "inputs.fuel.moisture",
    "fuel.lhv": "inputs.fuel.lhv",
}


@dataclass(eq=False, repr=False)
class Reconciliation:
    """One point's reconciled readings and results. Its attributes are the keys of `to_dict`."""

    presentation = RECONCILIATION

    case: Case
    consistent: bool
    chi_square: float
    chi_square_limit: float
    redundancy: int
    warnings: list[str]
    suspect_sensors: list[Fields]
    readings: Fields
    results: Fields

    @property
    def files(self) -> list[Path]:
        return self.case.document.files

    def to_dict(self) -> dict[str, Any]:
        keys = ["consistent", "chi_square", "chi_square_limit", "redundancy", "warnings"]
        keys += ["suspect_sensors", "readings", "results"]
        found = {key: getattr(self, key) for key in keys}
        return copied({"name": self.case.name, "version": __version__, **found})


def reconcile(case: Case | FilePath) -> Reconciliation:
    """Reconcile the case's [measured] values and its inputs, by the method of VDI 2048.

    Raises InputError if there are too few readings for any to check another.
    """
    case = as_measured(as_case(case), at_any_load=True)  # a wrong flow is what it looks for
    for name, reading in case.measured.items():
        if (name in _NEVER_STILL and not reading.value) or any(unmodelled(case, name, ())):
            check_measured(case)
    as_given = solve(case).solution
    balances, notes = _checking_balances(case)
    slots, layout = _result_slots(case), layout_of(case)
    input_rows = {
        direction.name: row
        for row, direction in enumerate(balances.known, len(balances.readings))
        if direction.name in _INPUTS
    }
    try:
        point = balances.solve(
            [*slots.values(), *(layout.slot(None, _INPUTS[name]) for name in input_rows)]
        )
    except NoSolutionError:
        check_measured(case)  # names the slip, if it can
        raise
    readings = Fields(_sensor_readings(balances, point.adjustment))
    readings.update(_input_readings(case, as_given, point, input_rows))
    adjustment, suspects = point.adjustment, _suspects(readings)
    is_consistent = adjustment.chi_square <= adjustment.chi_square_limit
    return Reconciliation(
        case=case,
        consistent=is_consistent,
        chi_square=adjustment.chi_square,
        chi_square_limit=adjustment.chi_square_limit,
        redundancy=len(adjustment.balances),
        warnings=[*notes, *contradiction_notes(case), *_doubts(is_consistent, suspects)],
        suspect_sensors=suspects,
        readings=readings,
        results=Fields(_results(slots, point)),
    )


def _checking_balances(case: Case) -> tuple[Balances, list[Note]]:
    """Where the balances alone check no reading, the calibration has to."""
    balances = Balances(case)
    if (wanted := balances.would_check()) is None:
        return balances, []
    names = (
        listed(wanted[:_MOST_NAMED], OR) if wanted else Note("both feedwater.flow and steam.spray")
    )
    if not (case.calibrated.parameters and case.measured):
        with case.document.blaming():
            raise KeyProblem(
                "measured",
                Note("has too few readings for any to check another. Add {names}.", names=names),
            )
    note = Note(
        "no reading checks another through the balances alone, so this result rests on the "
        "calibration; to end that, add {names}",
        names=names,
    )
    return Balances(case, trusts_surfaces=True), [note]


def _result_slots(case: Case) -> dict[str, int]:
    columns = column_slots(case)
    slots = {key: slot for key, slot in columns.items() if key in _RESULTS}
    slots["fuel.lhv_kJ_kg"] = layout_of(case).key_slot(("fuel", "lhv"))
    return slots | {key: columns[key] for key in EFFICIENCY_KEYS if key.startswith("efficiency")}


def _results(keys: Iterable[str], point: AdjustedPoint) -> Iterator[tuple[str, Fields]]:
    for key, value, half in zip(keys, point.results, point.half_widths, strict=False):
        kind, ends = unit_of(key)[0], {"value": value, "low": value - half, "high": value + half}
        yield key.removesuffix(suffix_of(kind)), _in_units(kind, ends)


def _sensor_readings(balances: Balances, adjustment: Adjustment) -> Iterator[tuple[str, Fields]]:
    narrowed, tests = adjustment.half_widths(np.eye(len(adjustment.tests))), adjustment.tests
    for row, (sensor, value, *_) in enumerate(balances.readings):
        sigma = balances.sigmas[row]
        reconciled = value + sigma * adjustment.corrections[row], sigma * narrowed[row]
        yield sensor.name, _reading(sensor.kind, (value, COVERAGE * sigma), reconciled, tests[row])


def _input_readings(
    case: Case, as_given: Solution, point: AdjustedPoint, rows: dict[str, int]
) -> Iterator[tuple[str, Fields]]:
    """The inputs have these `rows` in the adjustment, and are the last of the point's results."""
    for place, (name, row) in enumerate(rows.items(), -len(rows)):
        declared = case.quantity(name)
        assert declared
        given = as_given.field(_INPUTS[name]), COVERAGE * point.given_sigmas[place]
        reconciled = point.results[place], point.half_widths[place]
        yield name, _reading(declared.kind, given, reconciled, point.adjustment.tests[row])


def _suspects(readings: Fields) -> list[Fields]:
    """The worst first."""
    suspects = [
        Fields(sensor=name, test=reading.test)
        for name, reading in readings.items()
        if reading.test > COVERAGE
    ]
    return sorted(suspects, key=lambda suspect: -suspect.test)


def _doubts(is_consistent: bool, suspects: list[Fields]) -> Iterator[Note]:
    if not is_consistent:
        yield Note(
            "the readings contradict each other by more than their uncertainties allow, "
            "so do not rely on the reconciled values"
        )
    for suspect in suspects:
        yield Note(
            "{sensor} is suspect: its correction is {test:.1f} σ",
            sensor=Name(suspect.sensor),
            test=suspect.test,
        )


def _in_units(kind: Kind, values: dict[str, float]) -> Fields:
    return in_key_units(**{name + suffix_of(kind): value for name, value in values.items()})


def _reading(
    kind: Kind, given: tuple[float, float], reconciled: tuple[float, float], test: float
) -> Fields:
    """Each pair is a value and its 95 % half-width."""
    return Fields(
        **_in_units(kind, {"measured": given[0]}),
        **_in_units(difference_of(kind), {"measured_u95": given[1]}),
        **_in_units(kind, {"reconciled": reconciled[0]}),
        **_in_units(difference_of(kind), {"reconciled_u95": reconciled[1]}),
        test=float(test),
    )
