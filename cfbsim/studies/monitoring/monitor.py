"""Runs the model over a plant's history, and finds the surfaces that depart from it."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl

from cfbsim.base.compiled import Indices, Vector
from cfbsim.base.fields import Fields, in_key_units, suffix_of
from cfbsim.base.notes import Amount, Name, Note
from cfbsim.base.units import PERCENT
from cfbsim.base.version import __version__
from cfbsim.case.case import Case, as_case
from cfbsim.estimation.vdi2048 import COVERAGE
from cfbsim.files.document import FilePath
from cfbsim.files.sources import TableInput
from cfbsim.solver import diagnosis
from cfbsim.solver.batch import CHUNK_POINTS, Chunk, Solved, solve_chunk, solve_chunks
from cfbsim.solver.layout import layout_of
from cfbsim.studies.history.history import IMPLAUSIBLE, OK, History, read_history
from cfbsim.studies.history.lag import Lags
from cfbsim.studies.history.plausibility import is_wild
from cfbsim.studies.history.tags import AIR_KEYS
from cfbsim.studies.monitoring import blowing, trends
from cfbsim.studies.monitoring.cleanliness import Estimator
from cfbsim.studies.monitoring.diagnosis import Diagnosis
from cfbsim.studies.monitoring.model import HistoryModel, PredictionWidths
from cfbsim.studies.rows import Progress, ResultColumns, Tabulated, number_column

_TOLERANCE = 3e-6  # under 0.01 K, far below what any historian resolves
_ALARM_SIGMAS = 3.0
_LATEST_ROWS = 96
_DIAGNOSED_HOURS, _MOST_DIAGNOSED_ROWS = 7 * 24, 3000


def monitor(
    case: Case | FilePath,
    table: TableInput,
    tags: FilePath,
    *,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> "Monitoring":
    """Every row of `table` comes out, in time order, with a status.

    `table` is a file, a folder, a pattern, a pandas or polars frame, or a list of those.
    Ctrl-C returns the finished rows, with `interrupted` set.
    """
    case = as_case(case)
    return Monitoring(case, read_history(case, table, tags), scheduler, progress)


class Monitoring(Tabulated):
    """`table` holds the rows as a polars DataFrame. `surfaces` ranks them, the dirtiest first.

    `suspect_sensors` lists the instruments that the latest day's balances put in doubt.
    """

    def __init__(
        self, case: Case, history: History, scheduler: str | None, progress: Progress | None
    ) -> None:
        super().__init__(case, history.files, history.notes)
        self._history = history
        self._model = model = HistoryModel(history)
        self._diagnosis = Diagnosis(model, *self._latest_days())
        self._estimator = Estimator(model, self._diagnosis)
        self._columns = ResultColumns(history.case, model.sensor_slots)
        self._lags = Lags(history.case, self._columns.output_slots)
        self._widths = PredictionWidths(model)
        self.suspect_sensors = self._diagnosis.suspects
        exit_gas, names = f"{case.graph.exit}.gas_out", list(history.tags.measured)
        self._exit_gas = names.index(exit_gas) if exit_gas in names else None
        rows = len(history.frame)
        self.steady_logarithms = np.full((rows, len(self._estimator.surfaces)), np.nan)

        pieces = (
            self._piece(*job, solved) for job, (solved,) in solve_chunks(self._jobs(), scheduler)
        )
        self._fill(pieces, rows, progress)
        self.times, self.time_zone = history.times, history.clock.label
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
        summary = {
            key: getattr(self, key)
            for key in ("time_zone", "warnings", "errors", "surfaces", "suspect_sensors")
        }
        return {"name": self.case.name, "version": __version__, "statuses": statuses, **summary}

    def _latest_days(self) -> tuple[Indices, Vector]:
        """Their steady rows, and measured less predicted there."""
        history, model = self._history, self._model
        rows = np.flatnonzero(history.can_solve)
        if not len(rows) or not model.sensors:
            return rows[:0], history.measured[:0]
        hours = history.hours[rows]
        rows = rows[hours > min(hours[-1] - _DIAGNOSED_HOURS, hours[-_LATEST_ROWS:][0] - 1)]
        rows = rows[:: len(rows) // _MOST_DIAGNOSED_ROWS + 1]
        solved = solve_chunk(model.at(rows)._replace(tolerance=_TOLERANCE))
        rows, predicted = rows[solved.ok], solved.outputs[:, solved.ok]
        Lags(history.case, model.sensor_slots).apply(history.frame["time"].gather(rows), predicted)
        measured, is_steady = history.measured[rows], history.is_steady[rows]
        excess = np.where(
            is_wild(model.sensors, predicted.T, measured), np.nan, measured - predicted.T
        )
        return rows[is_steady], excess[is_steady]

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
        history, model, columns = self._history, self._model, self._columns
        frame = history.frame[span]
        solved = _in_place(solved, rows - span.start, len(frame))
        if self._lags:
            lagged = solved.outputs[:, solved.ok]
            self._lags.apply(frame["time"].filter(solved.ok), lagged)
            solved.outputs[:, solved.ok] = lagged
        was_solved = pl.Series(history.can_solve[span])
        status = columns.status(solved).zip_with(
            was_solved & pl.Series(~solved.ok), frame["status"]
        )
        predicted = np.full(history.measured[span].shape, np.nan)
        for number, slot in enumerate(model.sensor_slots):
            predicted[:, number] = np.where(solved.ok, columns.read(solved, slot), np.nan)
        wild = is_wild(model.sensors, predicted, history.measured[span])
        for sensor, own in zip(model.sensors, wild.T, strict=True):
            if own.any():
                label = f"{sensor.name}: {IMPLAUSIBLE}"
                status = status.set((status == str(OK)) & pl.Series(own), label)
        trusted = np.where(wild, np.nan, history.measured[span])

        every = [
            history.times[span],
            status,
            *history.labels(span),
            number_column("load_pct", history.load[span]),
        ]
        for series in columns.numbers(solved):
            if not series.name.startswith(("efficiency.", "exergy.")):
                every.append(series)
            elif series.name.startswith("efficiency.") and self._exit_gas is not None:
                every.append(
                    series.scatter(np.flatnonzero(np.isnan(trusted[:, self._exit_gas])), None)
                )

        widths = self._widths.at(span)
        for number, sensor in enumerate(model.sensors):
            own = predicted[:, number]
            measured, suffix = history.measured[span, number], suffix_of(sensor.kind)
            every += [
                number_column(sensor.name + suffix, own),
                number_column(
                    f"{sensor.name}_u95{suffix_of(sensor.difference)}",
                    widths[:, number],
                    solved.ok,
                    3,
                ),
                number_column(f"{sensor.name}_measured{suffix}", measured),
                number_column(
                    f"{sensor.name}_difference{suffix_of(sensor.difference)}", own - measured
                ),
            ]
        logarithms, widths = self._estimator.logarithms(
            np.arange(span.start, span.stop), trusted - predicted
        )
        self.steady_logarithms[span] = np.where(history.is_steady[span, None], logarithms, np.nan)
        for number, name in enumerate(self._estimator.surfaces):
            cleanliness = np.exp(logarithms[:, number])
            every.append(number_column(f"{name}.cleanliness", cleanliness))
            width = cleanliness * widths[:, number]
            every.append(number_column(f"{name}.cleanliness_u95", width, decimals=3))
        every += [frame["flag.after_gap"], *columns.flags(solved)]
        return self._frame(every)

    def _errors(self) -> Fields:
        """Calculated less measured over the rows that are ok, by sensor."""
        found = Fields()
        for sensor in self._model.sensors if len(self) else ():
            suffix = suffix_of(sensor.difference)
            miss = pl.col(f"{sensor.name}_difference{suffix}").filter(pl.col("status") == str(OK))
            mean, rms = (
                self.scan().select(mean=miss.mean(), rms=miss.pow(2).mean().sqrt()).collect().row(0)
            )
            if rms is not None:
                found[sensor.name] = Fields({f"mean{suffix}": mean, f"rms{suffix}": rms})
        return found

    def _follow_surfaces(self) -> Iterator[tuple[str, Fields]]:
        hours = self._history.hours
        for name, column in zip(self._estimator.surfaces, self.steady_logarithms.T, strict=True):
            if not len(rows := np.flatnonzero(np.isfinite(column))):
                continue
            trend = trends.follow(column[rows], hours[rows])
            is_low = np.exp(trend.now) < 1 - self._history.tags.screening.alarm
            found = in_key_units(
                cleanliness_pct=np.exp(trend.now), **self._cost(name, trend.now, rows)
            )
            is_low &= trend.now < -_ALARM_SIGMAS * trend.error
            found["cleanliness_u95_pct"] = found.cleanliness_pct * COVERAGE * trend.error
            found["alarm"] = bool(is_low and self._diagnosis.is_changed(name))
            found["undecidable"] = bool(is_low and self._diagnosis.is_in_doubt(name))
            found["steps"] = [
                Fields(
                    time=str(self.times[int(rows[step.row])]),
                    **in_key_units(before_pct=np.exp(step.before), after_pct=np.exp(step.after)),
                )
                for step in trend.steps
            ]
            found["blowing"] = self._blowing(name, column[rows], rows)
            yield name, found

    def _fouled(self, name: str, logarithms: Vector, rows: Indices) -> Vector:
        """Exit gas, efficiency and cost a day of a typical row, with only this surface changed."""
        model = self._model
        fields = "exit_gas_temperature", "lhv_fuel_efficiency", "cost_per_output", "cost_per_day"
        slots = [model.layout.slot(None, f"accounts.{own}") for own in fields]
        surface = model.surfaces[self._estimator.surfaces[name]]
        point = model.at([model.typical_row(rows)], slots)
        found = model.varied(point, [surface], np.r_[0.0, logarithms][:, None])[0]
        found[2] *= found[3, 0] / found[2, 0]  # at the clean boiler's output
        return np.asarray(found[:3])

    def _cost(self, name: str, logarithm: float, rows: Indices) -> dict[str, float | None]:
        exit_gas, efficiency, cost = self._fouled(name, np.array([logarithm]), rows)
        costs = {
            "exit_gas_rise_K": exit_gas[1] - exit_gas[0],
            "extra_fuel_pct": efficiency[0] / efficiency[1] - 1,
            "cost_per_day": cost[1] - cost[0],
        }
        return {key: cost if np.isfinite(cost) else None for key, cost in costs.items()}

    def _blowing(self, name: str, logarithms: Vector, rows: Indices) -> Fields | None:
        if not (growth := blowing.fit_growth(logarithms, self._history.hours[rows])):
            return None
        own, prices = vars(self.case.components[name])["blow_cost"], self.case.prices
        blow_cost = own or (prices.soot_blowing if prices else None)
        return blowing.advice(growth, lambda at: self._fouled(name, at, rows)[2, 1:], blow_cost)

    def _doubts(self) -> Iterator[Note]:
        for suspect in self.suspect_sensors:
            offset = suspect.amount(next(key for key in suspect if key.startswith("offset")))
            values = {"sensor": Name(suspect.sensor), "offset": offset}
            if not suspect.undecidable:
                yield Note(
                    "{sensor} is off by {offset}, going by the other readings; check it", **values
                )
            else:
                yield Note(
                    "{sensor} may be off by {offset}, or else the cause is {others}; these "
                    "instruments cannot tell, but another reading of {would_tell} would",
                    others=", ".join(suspect.or_else),
                    would_tell=Name(suspect.would_tell),
                    **values,
                )
        named = {name for suspect in self.suspect_sensors for name in suspect.or_else}
        for name, surface in self.surfaces.items():
            if surface.undecidable and name not in named:
                yield Note(
                    "{name} may be fouled, but the readings have other explanations", name=name
                )

    def _notes(self) -> Iterator[Note]:
        for name, surface in self.surfaces.items():
            if surface.alarm:
                share = Amount(surface.cleanliness_pct / 100, PERCENT, 0)
                yield Note(
                    "{name} is fouled: it has {share} of its expected conductance",
                    name=name,
                    share=share,
                )
            if surface.blowing and surface.blowing.cost_per_day is None:
                yield Note(
                    "{name}: a best interval of blowing needs prices.fuel and prices.soot_blowing",
                    name=name,
                )
        yield from self._doubts()
        if not self._history.is_steady.any():
            yield Note(
                "no row is steady operation; check the tag file's units against the statuses"
            )
        elif not self.errors and self._model.sensors:
            yield Note("no row is ok; their statuses say why")
        elif not self._estimator.surfaces:
            yield Note("the tagged measurements single out no surface; tag more temperatures")
        if self._exit_gas is not None and not self._history.tags.inputs.keys() & AIR_KEYS:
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
