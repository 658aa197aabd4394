"""Weighs three explanations of the latest departure: fouling, a sensor's offset, a wrong input."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cfbsim.base.compiled import Mask, Vector
from cfbsim.base.fields import Fields, in_key_units, suffix_of
from cfbsim.base.units import PERCENT, Kind, difference_of
from cfbsim.case.sensors import usual_uncertainty
from cfbsim.estimation import causes, series
from cfbsim.estimation.directions import Direction, linearise
from cfbsim.estimation.disturbances import HEATING_VALUE, RELATIVE
from cfbsim.studies.history.history import Stretch
from cfbsim.studies.monitoring.model import HistoryModel
from cfbsim.studies.monitoring.replay import Replayed

_WINDOW_HOURS, _BLOCK_HOURS = 24, 4
_LEAST_ROWS, _LEAST_BLOCK, _SAMPLE_ROWS = 48, 6, 6
_FOULING = 0.3  # prior σ of ln K
_FAULT = 5.0  # prior σ of a fault, in its instrument's own σ
_ODDS_OF_FOULING, _ODDS_OF_CLEANING, _ODDS_OF_FAULT = 0.2, 0.05, 0.05
# The model's own error in the mean: in each sensor's σ, and as a share of the largest miss.
_LEAST_ERROR, _ERROR_OF_SIZE = 0.05, 0.015
_LEAST_FAULT = 1.5  # σ; a smaller offset is ordinary drift
_FIRM, _POSSIBLE = 0.9, 0.1
_ODDS_OF_FOULING_AGAIN = 4.0
_WILD = 3.0  # σ from the median
_ROUNDS = 3
_TELL_NO_MORE = ("gas_in", "heated_air")


class Cause(NamedTuple):
    """A surface, a sensor or an input. Its size counts in its prior σ."""

    name: str
    kind: Kind | None  # of an instrument's offset; None for a surface
    move: Direction | None  # None for a sensor


class Diagnosis:
    """Says which surfaces have changed, and lists the `suspects` among the instruments."""

    def __init__(self, model: HistoryModel) -> None:
        self._model = model
        self._chances: dict[str, float] = {}
        self.suspects: list[Fields] = []
        self._causes = list(_list_causes(model))
        self._faulty: list[int] = []
        self._best: tuple[int, ...] = ()

    def consider(self, rows: Stretch, excess: Vector) -> None:
        """`excess` is measured less predicted at the steady `rows` of the latest days."""
        if not len(rows) or not np.isfinite(excess).any():
            return
        per_hour = series.rows_per_hour(rows.hours)
        window = max(int(_WINDOW_HOURS * per_hour), _LEAST_ROWS)
        block = max(int(_BLOCK_HOURS * per_hour), _LEAST_BLOCK)
        misses = excess / self._model.sigmas
        scatters = [series.scatter_of(column[np.isfinite(column)], block) for column in misses.T]
        # A surface that was fouled some days ago is likelier than another to be so now.
        for days in [slice(window)] * (len(rows) > 2 * window) + [slice(-window, None)]:
            by_load = rows.inputs[days][np.argsort(rows.load[days], kind="stable")]
            self._sample = by_load[
                (np.arange(0.5, _SAMPLE_ROWS) / _SAMPLE_ROWS * len(by_load)).astype(int)
            ]
            self._weigh(*_means(misses[days], scatters))
        last = np.flatnonzero(np.isfinite(excess).any(axis=1))[-1:]
        for suspect in self.suspects:
            suspect["time"] = str(self._model.history.shown_times(rows[last])[0])

    def is_changed(self, surface: str) -> bool:
        return self._chances.get(surface, 0.0) > _FIRM

    def is_in_doubt(self, surface: str) -> bool:
        return _POSSIBLE < self._chances.get(surface, 0.0) <= _FIRM

    def _signatures(self, sizes: Vector, slots: list[int] | None = None) -> Vector:
        """What one σ of each cause does, in SI: the secant to its size, beside the other causes."""
        model = self._model
        moving = [n for n, cause in enumerate(self._causes) if cause.move]
        moves = [cause.move for cause in self._causes if cause.move]
        present = np.where(np.isin(moving, self._best), sizes[moving], 0.0)
        reach = np.where(np.abs(sizes[moving]) > 0.02, sizes[moving], 0.02)
        each = np.eye(len(moves))
        without = present * (1 - each)
        scores = np.vstack([without, without + each * reach])
        outputs = model.varied(model.at(self._sample, slots), moves, scores).mean(axis=0)
        found = np.zeros((len(outputs), len(self._causes)))
        found[:, moving] = np.nan_to_num(
            (outputs[:, len(moves) :] - outputs[:, : len(moves)]) / reach
        )
        return found

    def _weigh(self, misses: Vector, errors: Vector) -> None:
        model, is_read = self._model, np.isfinite(misses)
        if not is_read.any():
            return
        count, sensors = len(self._causes), len(model.sensors)
        errors = np.hypot(
            np.hypot(errors, _LEAST_ERROR), _ERROR_OF_SIZE * np.nanmax(np.abs(misses))
        )
        is_surface = np.array([cause.kind is None for cause in self._causes])
        down = np.where(is_surface, _ODDS_OF_FOULING, _ODDS_OF_FAULT)
        down[is_surface & [self.is_changed(cause.name) for cause in self._causes]] = (
            _ODDS_OF_FOULING_AGAIN
        )
        up = np.where(is_surface, _ODDS_OF_CLEANING, _ODDS_OF_FAULT)
        loose = [
            move.scaled(by)
            for move, by in zip(model.inputs, model.looseness, strict=True)
            if by > 1
        ]
        nuisance = np.zeros((sensors, 0))
        if loose:
            nuisance = np.nan_to_num(linearise(model.at(self._sample), loose)[1].mean(axis=0))
        nuisance = (nuisance / model.sigmas[:, None])[is_read]
        whitening = np.linalg.inv(
            np.linalg.cholesky(np.diag(errors[is_read] ** 2) + nuisance @ nuisance.T)
        )

        sizes, self._best = np.zeros(count), ()
        for _ in range(_ROUNDS):  # the model is not linear, so each signature needs its size
            signatures = self._signatures(sizes) / model.sigmas[:, None]
            signatures[:, -sensors:] = _FAULT * np.eye(sensors)
            whitened = whitening @ signatures[is_read]
            found = causes.explain(whitening @ misses[is_read], whitened, down, up)
            for explanation in reversed(found):
                sizes[list(explanation.causes)] = explanation.sizes
            sizes, self._best = sizes.clip(-4, 4), found[0].causes
        chances = causes.presence(found, count)
        self._chances = {cause.name: float(chances[n]) for n, cause in enumerate(self._causes)}
        self._faulty = [n for n in self._best if not is_surface[n] and chances[n] > _FIRM]
        self.suspects = list(self._list_suspects(found, chances))

    def _list_suspects(self, found: list[causes.Explanation], chances: Vector) -> Iterator[Fields]:
        for number in np.argsort(-chances, kind="stable").tolist():
            cause = self._causes[number]
            if cause.kind is None or chances[number] < _POSSIBLE:
                continue
            with_it = next(one for one in found if number in one.causes)
            size = float(with_it.sizes[with_it.causes.index(number)])
            if abs(size) * _FAULT < _LEAST_FAULT:
                continue
            rivals: list[str] = []
            would_tell = None
            if chances[number] <= _FIRM:
                other = next(one for one in found if number not in one.causes)
                rivals = [self._causes[n].name for n in other.causes if n not in with_it.causes]
                if not rivals:  # it may as well be chance
                    continue
                would_tell = self._would_tell(with_it, other)
            yield Fields(
                sensor=cause.name,
                **in_key_units(**{f"offset{suffix_of(cause.kind)}": self._offset(number, size)}),
                probability=float(chances[number]),
                undecidable=bool(chances[number] <= _FIRM),
                or_else=rivals,
                would_tell=would_tell,
            )

    def _offset(self, number: int, size: float) -> float:
        """Reading less truth. An input that reads high is one whose truth is lower."""
        cause, sigmas = self._causes[number], self._model.sigmas
        if cause.move:
            return -size * cause.move.sigma
        return float(size * _FAULT * sigmas[number - len(self._causes)])

    def _would_tell(self, first: causes.Explanation, second: causes.Explanation) -> str:
        """The untagged sensor in which two explanations differ most; else a second of a suspect."""
        model = self._model
        others = [
            s for s in dict.fromkeys(model.case.graph.sensors.values()) if s not in model.sensors
        ]
        others = [s for s in others if s.field not in _TELL_NO_MORE and not s.is_of_burning]
        slots = [model.layout.sensor_slot(sensor) for sensor in others]
        difference = np.zeros(len(self._causes))
        difference[list(first.causes)] = first.sizes
        difference[list(second.causes)] -= second.sizes
        gaps = np.abs(self._signatures(np.zeros(len(difference)), slots) @ difference)
        values = model.varied(model.at(self._sample[:1], slots), [], np.zeros((1, 0)))[0, :, 0]
        rated = model.case.boiler.rated_steam_flow
        gaps /= [max(usual_uncertainty(s, values[n], rated), 1e-9) for n, s in enumerate(others)]
        if gaps.max() > _LEAST_FAULT:
            return others[int(gaps.argmax())].name
        return next(self._causes[n].name for n in first.causes if self._causes[n].kind)

    def correction(self, surfaces: Vector, inputs: Vector, is_read: Mask) -> Vector:
        """A matrix that takes the faulty instruments' part out of a row's misses.

        That part is fitted row by row, beside the other causes of the best explanation.
        """
        identity = np.eye(len(is_read))
        if not self._faulty:
            return identity
        model = self._model
        names = [move.name for move in model.inputs]
        columns = np.hstack(
            [
                _FOULING * surfaces,
                _FAULT * inputs[:, [names.index(move.name) for move in _checked_inputs(model)]],
                _FAULT * identity * is_read,
            ]
        )
        loose = (inputs * model.looseness)[:, model.looseness > 1]
        chosen = np.hstack([columns[:, list(self._best)], loose])
        sizes = np.linalg.pinv(chosen)[[self._best.index(number) for number in self._faulty]]
        return np.asarray(identity - columns[:, self._faulty] @ sizes)


def diagnose(model: HistoryModel, latest: Replayed) -> Diagnosis:
    diagnosis, used = Diagnosis(model), np.flatnonzero(latest.solved.ok & latest.rows.is_steady)
    diagnosis.consider(latest.rows[used], latest.excess[used])
    return diagnosis


def _checked_inputs(model: HistoryModel) -> list[Direction]:
    """A poorer fuel shows in temperatures as a wetter one does, so one cause stands for both."""
    return [
        move
        for number, move in enumerate(model.inputs)
        if model.looseness[number] == 1 and move.name != HEATING_VALUE
    ]


def _list_causes(model: HistoryModel) -> Iterator[Cause]:
    for surface in model.surfaces:
        yield Cause(surface.name, None, surface.scaled(_FOULING))
    for move in _checked_inputs(model):
        declared = model.case.quantity(move.name)
        assert declared
        kind = PERCENT if move.name in RELATIVE else difference_of(declared.kind)
        yield Cause(move.name, kind, move.scaled(_FAULT))
    for sensor in model.sensors:
        yield Cause(sensor.name, sensor.difference, None)


def _means(misses: Vector, scatters: list[series.Scatter]) -> tuple[Vector, Vector]:
    """Each sensor's mean and the σ of that mean. NaN where most of its readings are missing."""
    means, errors = np.full((2, misses.shape[1]), np.nan)
    for number, column in enumerate(misses.T):
        if len(known := column[np.isfinite(column)]) > len(column) / 2:
            middle = np.median(known)
            means[number] = known.clip(middle - _WILD, middle + _WILD).mean()
            errors[number] = scatters[number].of_mean(len(known))
    return means, errors
