"""The columns of a run in time: those of a sweep, and what only time has."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from cfbsim.base.compiled import Vector
from cfbsim.case.case import Case
from cfbsim.solver.batch import Solved
from cfbsim.solver.layout import layout_of
from cfbsim.studies.rows import ResultColumns, frame_of, number_column

_OF_POINT = {
    "heat_release_kW": "time.heat_release",
    "steam.set_pressure_MPa": "water.set_pressure",
    "steam.vent_kg_s": "water.vented",
    "combustion.o2_dry_pct": "time.o2",
}
_OF_DRUM = {
    "drum.pressure_MPa": "pressure_out",
    "drum.level_mm": "circuit.level",
    "drum.heating_K_min": "circuit.heating",
}
# These go by the fuel or by the steam, so they mean nothing without either.
_PER_FLOW = (
    "efficiency.", "exergy.", "cost.per_t", "emissions.", "heat_retention", "air.excess_air",
    "solids.circulation_ratio",
)  # fmt: skip
RUNNING = 0.03  # of the rating


class TimeColumns:
    def __init__(self, case: Case, more: Mapping[str, int] | None = None) -> None:
        """`more` has the slots of further columns."""
        layout, more = layout_of(case), more or {}
        own = {key: layout.slot(None, field) for key, field in _OF_POINT.items()}
        for path in ("steam", "reheat"):
            if case.graph.routes[path]:
                key = "operating", f"{path}_temperature"
                own[f"{path}.set_temperature_C"] = layout.key_slot(key)
        if case.graph.is_once_through:
            own["separator.pressure_MPa"] = layout.slot(None, "water.raised.pressure")
        else:
            own |= {key: layout.slot(case.graph.junction, field) for key, field in _OF_DRUM.items()}
        self._flows = [
            layout.slot(None, f"time.{name}.position.amount") for name in ("fuel", "steam")
        ]
        self._results = ResultColumns(case, [*own.values(), *self._flows, *more.values()])
        self.slots, self.output_slots = (
            {**own, **self._results.slots, **more},
            self._results.output_slots,
        )

    def frame(self, rows: Vector, status: Any = 0, culprit: int = 0) -> pl.DataFrame:
        """The row at which a run ended has a `status`, and all its numbers too."""
        fine = np.zeros(rows.shape[1], np.int64)
        solved, results = Solved(rows[1:], fine, fine), self._results
        runs = np.minimum(*(results.read(solved, slot) for slot in self._flows)) > RUNNING
        numbers = [
            number_column(
                key, results.read(solved, slot), runs if key.startswith(_PER_FLOW) else True
            )
            for key, slot in self.slots.items()
        ]
        time = pl.Series("time_s", rows[0].round(6))
        ended = results.status(Solved(rows[1:], fine + status, fine + culprit))
        return frame_of([time, ended, *numbers, *results.flags(solved)])
