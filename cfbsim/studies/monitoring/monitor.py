"""Runs the model over a plant's history, and finds the surfaces that depart from it."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl

from cfbsim.base.compiled import Indices, Vector
from cfbsim.base.fields import Fields, in_key_units, suffix_of
from cfbsim.base.notes import Amount, Note
from cfbsim.base.units import PERCENT
from cfbsim.base.version import __version__
from cfbsim.case.case import Case
from cfbsim.files.document import FilePath
from cfbsim.solver import diagnosis
from cfbsim.solver.batch import CHUNK_POINTS, Chunk, Solved, solve_chunks
from cfbsim.solver.layout import layout_of
from cfbsim.studies.history.history import IMPLAUSIBLE, OK, History, read_history
from cfbsim.studies.history.plausibility import is_wild
from cfbsim.studies.monitoring import trends
from cfbsim.studies.monitoring.cleanliness import Estimator
from cfbsim.studies.rows import Progress, ResultColumns, Tabulated, number_column

_TOLERANCE = 3e-6  # under 0.01 K, far below what any historian resolves
_ALARM_SIGMAS = 3.0
_LATEST_ROWS = 96


def monitor(
    case: Case,
    table: FilePath,
    tags: FilePath,
    *,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> "Monitoring":
    """Every row of `table` comes out, in time order, with a status.

    Ctrl-C returns the finished rows, with `interrupted` set.
    """
    return Monitoring(case, read_history(case, table, tags), scheduler, progress)


class Monitoring(Tabulated):
    """`table` holds the rows as a polars DataFrame. `surfaces` ranks them, the dirtiest first."""

    def __init__(
        self, case: Case, history: History, scheduler: str | None, progress: Progress | None
    ) -> None:
        super().__init__(case, history.files, history.notes)
        self._history, self._estimator = history, Estimator(history)
        self._columns = ResultColumns(history.case, self._estimator.sensor_slots)
        exit_gas, names = f"{case.graph.exit}.gas_out", list(history.tags.measured)
        self._exit_gas = names.index(exit_gas) if exit_gas in names else None
        rows = len(history.frame)
        self._has_wild = np.zeros(rows, bool)
        self.steady_logarithms = np.full((rows, len(self._estimator.surfaces)), np.nan)

        pieces = (
            self._piece(*job, solved) for job, (solved,) in solve_chunks(self._jobs(), scheduler)
        )
        self._fill(pieces, rows, progress)
        self.times = history.frame["time"]
        self.errors = self._errors()
        self.surfaces = Fields(
            sorted(self._follow_surfaces(), key=lambda item: item[1].cleanliness_pct)
        )
        self.warnings += self._notes()

    @property
    def surface_names(self) -> list[str]:
        """The columns of `steady_logarithms`."""
        return list(self._estimator.surfaces)

    def to_dict(self) -> dict[str, Any]:
        """The summary, without the rows."""
        statuses = dict(self.scan().group_by("status").len().sort("status").collect().iter_rows())
        summary = {key: getattr(self, key) for key in ("warnings", "errors", "surfaces")}
        return {"name": self.case.name, "version": __version__, "statuses": statuses, **summary}

    def _jobs(self) -> Iterator[tuple[tuple[slice, Indices], list[Chunk]]]:
        history, layout = self._history, layout_of(self._history.case)
        base = layout.pack(history.case)
        for first in range(0, len(history.frame), 4 * CHUNK_POINTS):
            span = slice(first, min(first + 4 * CHUNK_POINTS, len(history.frame)))
            rows = first + np.flatnonzero(history.can_solve[span])
            rows = rows[np.argsort(history.load[rows], kind="stable")]  # a near start is a fast one
            slots, inputs = history.input_slots, history.inputs[rows]
            if self._exit_gas is not None:
                slots = [*slots, layout.slot(None, "inputs.measured_exit_temperature")]
                inputs = np.column_stack([inputs, history.measured[rows, self._exit_gas]])
            yield (
                (span, rows),
                [Chunk(layout, base, slots, inputs, self._columns.output_slots, _TOLERANCE)],
            )

    def _piece(self, span: slice, rows: Indices, solved: Solved) -> pl.DataFrame:
        history, estimator, columns = self._history, self._estimator, self._columns
        frame = history.frame[span]
        solved = _in_place(solved, rows - span.start, len(frame))
        was_solved = pl.Series(history.can_solve[span])
        status = columns.status(solved).zip_with(
            was_solved & pl.Series(~solved.ok), frame["status"]
        )
        predicted = np.full(history.measured[span].shape, np.nan)
        for number, slot in enumerate(estimator.sensor_slots):
            predicted[:, number] = np.where(solved.ok, columns.read(solved, slot), np.nan)
        wild = is_wild(estimator.sensors, predicted, history.measured[span])
        for sensor, own in zip(estimator.sensors, wild.T, strict=True):
            if own.any():
                label = f"{sensor.name}: {IMPLAUSIBLE}"
                status = status.set((status == str(OK)) & pl.Series(own), label)
        trusted = np.where(wild, np.nan, history.measured[span])
        self._has_wild[span] = wild.any(axis=1)

        every = [
            frame["time"],
            status,
            frame["line"],
            number_column("load_pct", history.load[span]),
        ]
        for series in columns.numbers(solved):
            if not series.name.startswith(("efficiency.", "exergy.")):
                every.append(series)
            elif series.name.startswith("efficiency.") and self._exit_gas is not None:
                every.append(
                    series.scatter(np.flatnonzero(np.isnan(trusted[:, self._exit_gas])), None)
                )

        for number, sensor in enumerate(estimator.sensors):
            own = predicted[:, number]
            measured, suffix = history.measured[span, number], suffix_of(sensor.kind)
            every += [
                number_column(sensor.name + suffix, own),
                number_column(f"{sensor.name}_measured{suffix}", measured),
                number_column(
                    f"{sensor.name}_difference{suffix_of(sensor.difference)}", own - measured
                ),
            ]
        logarithms = estimator.logarithms(np.arange(span.start, span.stop), trusted - predicted)
        self.steady_logarithms[span] = np.where(history.is_steady[span, None], logarithms, np.nan)
        for name, column in zip(estimator.surfaces, logarithms.T, strict=True):
            every.append(number_column(f"{name}.cleanliness", np.exp(column)))
        every += [frame["flag.after_gap"], *columns.flags(solved)]
        return self._frame(every)

    def _errors(self) -> Fields:
        """Calculated less measured over the rows that are ok, by sensor."""
        found = Fields()
        for sensor in self._estimator.sensors if len(self) else ():
            suffix = suffix_of(sensor.difference)
            miss = pl.col(f"{sensor.name}_difference{suffix}").filter(pl.col("status") == str(OK))
            mean, rms = (
                self.scan().select(mean=miss.mean(), rms=miss.pow(2).mean().sqrt()).collect().row(0)
            )
            if rms is not None:
                found[sensor.name] = Fields({f"mean{suffix}": mean, f"rms{suffix}": rms})
        return found

    def _follow_surfaces(self) -> Iterator[tuple[str, Fields]]:
        hours = self.times.dt.epoch("s").to_numpy() / 3600
        for name, column in zip(self._estimator.surfaces, self.steady_logarithms.T, strict=True):
            if not len(rows := np.flatnonzero(np.isfinite(column))):
                continue
            trend = trends.follow(column[rows], hours[rows])
            is_low = np.exp(trend.now) < 1 - self._history.tags.screening.alarm
            found = in_key_units(
                cleanliness_pct=np.exp(trend.now), **self._cost(name, trend.now, rows)
            )
            found["alarm"] = bool(is_low and trend.now < -_ALARM_SIGMAS * trend.error)
            found["steps"] = [
                Fields(
                    time=str(self.times[int(rows[step.row])]),
                    **in_key_units(before_pct=np.exp(step.before), after_pct=np.exp(step.after)),
                )
                for step in trend.steps
            ]
            yield name, found

    def _cost(self, name: str, logarithm: float, rows: Indices) -> dict[str, float | None]:
        """Of this surface alone, from solving a typical row with and without its fouling."""
        estimator, layout = self._estimator, layout_of(self._history.case)
        changes = np.zeros((2, len(estimator.free)))
        changes[1, estimator.surfaces[name]] = logarithm
        slots = [
            layout.slot(None, f"accounts.{field}")
            for field in ("exit_gas_temperature", "lhv_fuel_efficiency")
        ]
        exit_gas, efficiency = estimator.varied(estimator.typical_row(rows), changes, slots)
        costs = {
            "exit_gas_rise_K": exit_gas[1] - exit_gas[0],
            "extra_fuel_pct": efficiency[0] / efficiency[1] - 1,
        }
        return {key: cost if np.isfinite(cost) else None for key, cost in costs.items()}

    def _notes(self) -> Iterator[Note]:
        for name, surface in self.surfaces.items():
            if surface.alarm:
                share = Amount(surface.cleanliness_pct / 100, PERCENT, 0)
                yield Note(
                    "{name} is fouled: it has {share} of its expected conductance",
                    name=name,
                    share=share,
                )
        latest = self._has_wild[self._history.is_steady][-_LATEST_ROWS:]
        if any(surface.alarm for surface in self.surfaces.values()) and latest.mean() > 0.5:
            yield Note(
                "the latest rows have a reading far from the model; "
                "a wrong input, such as the O2, can cause both that and the alarms"
            )
        if not self._history.is_steady.any():
            yield Note(
                "no row is steady operation; check the tag file's units against the statuses"
            )
        elif not self.errors and self._estimator.sensors:
            yield Note("no row is ok; their statuses say why")
        elif not self._estimator.surfaces:
            yield Note("the tagged measurements single out no surface; tag more temperatures")
        if (
            self._exit_gas is not None
            and not {"operating.o2", "operating.excess_air"} & self._history.tags.inputs.keys()
        ):
            yield Note("no O2 is tagged, so the efficiencies rest on the case's excess air")


def _in_place(solved: Solved, positions: Indices, rows: int) -> Solved:
    """The solutions at their rows' positions. The other rows count as not converged."""
    source = np.zeros(rows, np.int64)
    source[positions] = np.arange(len(positions))
    status = np.full(rows, diagnosis.NOT_CONVERGED)
    status[positions] = solved.status
    if not len(positions):
        return Solved(np.full((len(solved.outputs), rows), np.nan), status, source)
    outputs: Vector = solved.outputs.take(source, axis=1)
    return Solved(outputs, status, np.maximum(solved.culprit[source], 0))
