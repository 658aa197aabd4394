"""Finds the fastest change between two loads that keeps the limits."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from cfbsim.base.errors import InputError, NoSolutionError
from cfbsim.base.fields import Fields, copied
from cfbsim.base.notes import SEMICOLON, Note, listed
from cfbsim.base.units import DURATION, MASS_FLOW, PERCENT, Amount
from cfbsim.case.case import Case, as_case
from cfbsim.files.document import FilePath
from cfbsim.plant.operating import LOAD_RANGE
from cfbsim.results.limits import FLAGS as STEADY_FLAGS
from cfbsim.studies.optimization.asking import Limit, as_list, empty_column, read_flags, read_limit
from cfbsim.studies.sweep import axes
from cfbsim.studies.transient import RAMP
from cfbsim.studies.transient.limits import FLAGS, Excursion, Watch
from cfbsim.studies.transient.scenario import Scenario, read_scenario, scenario_document
from cfbsim.studies.transient.simulation import Simulation, carry_out
from cfbsim.studies.transient.stepper import STEAM_FLOW, Stepper, by_load

# In % of the rating a minute, from a step downwards.
RATES = (math.inf, 30, 20, 14, 10, 7, 5, 3.5, 2.5, 1.8, 1.3, 0.9, 0.6, 0.4, 0.25, 0.15, 0.1)
_SLOWER_CHECKED = 3  # of those, below the first that keeps the limits
_PRECISION, _LEAST_CHANGE = 0.01, 1e-3
_INTERVAL, _LEAD = 5.0, 120.0  # s between rows, and before the ramp
_PERIOD, _PERIODS = 1800.0, (2, 12)  # s; and how many of them the boiler gets to settle


class Trial(NamedTuple):
    rate: float
    over: float  # s
    crossed: list[Excursion]
    ending: NoSolutionError | None
    seconds: float  # that were run
    has_settled: bool

    @property
    def keeps_limits(self) -> bool:
        return not (self.crossed or self.ending)

    @property
    def fault(self) -> Note:
        ending = [self.ending.note] if self.ending else []
        return listed([*(excursion.state for excursion in self.crossed), *ending], SEMICOLON)


class _Search(NamedTuple):
    stepper: Stepper  # at rest at the first load
    loads: tuple[float, float]
    asked: list[Limit]
    allowed: list[str]

    def seconds(self, rate: float) -> float:
        return 6000 * abs(self.loads[1] - self.loads[0]) / rate

    @property
    def change(self) -> dict[str, object]:
        return _at_load(self.stepper.case, self.loads[1])

    def watch(self) -> Watch:
        return Watch(self.stepper.start, self.asked)

    def binds(self, excursion: Excursion) -> bool:
        return excursion.bound.flag not in self.allowed

    def attempt(self, rate: float) -> Trial:
        """The ramp, and then as long as the boiler takes to settle, unless it fails before."""
        run, watch, over = self.stepper.copy(), self.watch(), self.seconds(rate)
        run.step(_LEAD)
        run.set(self.change, over)
        ends = (
            _LEAD + _INTERVAL * math.ceil(over / _INTERVAL) + _PERIOD * np.arange(_PERIODS[1] + 1)
        )
        for period, (start, end) in enumerate(pairwise(ends), 1):
            times = np.arange((start if period > 1 else _LEAD) + _INTERVAL, end + 1, _INTERVAL)
            watch.add(rows := run.frame(run.advance(times, ends[-1])))
            crossed = list(filter(self.binds, watch.crossed))
            is_calm = period >= _PERIODS[0] and not run.ending and self._is_calm(watch, rows)
            if crossed or run.ending or is_calm:
                break
        return Trial(rate, over, crossed, run.ending, float(end), is_calm)

    def _is_calm(self, watch: Watch, rows: pl.DataFrame) -> bool:
        """Nothing has moved by as much as is left to its limit."""
        margins = (watch.margin(each.bound, rows) for each in filter(self.binds, watch.excursions))
        return not any(np.ptp(margin) > margin.min() for margin in margins)

    def check_steady(self, at_rest: Stepper, load: float) -> None:
        watch = self.watch()
        watch.add(at_rest.frame(at_rest.advance(np.zeros(1), 0.0)))
        for excursion in watch.excursions:
            if excursion.is_unchecked and not excursion.bound.flag:
                raise InputError(empty_column(excursion.bound.column))
        if crossed := [e for e in watch.crossed if self.binds(e) and not e.bound.may_float]:
            place = Note("no ramp keeps the limits")
            reason = Note(
                "even in the steady state at {load}, {fault}. {remedy}",
                load=Amount(load, PERCENT, 1),
                fault=listed((excursion.state for excursion in crossed), SEMICOLON),
                remedy=_remedy(crossed),
            )
            raise NoSolutionError(place, reason)

    def fastest(self) -> tuple[Trial, list[Trial]]:
        """With all the trials, the fastest first.

        A slower ramp need not be a safer one. So a rate only counts if the next few keep the limits
        too, or if no slower one does better.
        """
        tried: list[Trial] = []
        streak, start = 0, None
        for place, rate in enumerate(RATES):
            tried.append(trial := self.attempt(rate))
            streak = streak + 1 if trial.keeps_limits else 0
            start = place if streak == 1 else start
            if streak > _SLOWER_CHECKED:
                break
        if start is None:
            reason = Note(
                "even at {rate:g} %/min, {fault}. {remedy}",
                rate=trial.rate,
                fault=trial.fault,
                remedy=_remedy(trial.crossed),
            )
            raise NoSolutionError(Note("no ramp keeps the limits"), reason)
        best = tried[start]
        # A ramp of one second is as good as a step.
        broken = min(RATES[start - 1], self.seconds(1.0)) if start else 0.0
        for trial in self._narrowed(best.rate, broken):
            tried.append(trial)
            best = trial if trial.keeps_limits else best
        return best, sorted(tried, key=lambda trial: -trial.rate)

    def _narrowed(self, kept: float, broken: float) -> Iterator[Trial]:
        while broken > (1 + _PRECISION) * kept:
            rate = float(f"{math.sqrt(kept * broken):.3g}")
            if not kept < rate < broken:
                return
            yield (trial := self.attempt(rate))
            kept, broken = (rate, broken) if trial.keeps_limits else (kept, rate)


class Ramp(Simulation):
    """The run at the fastest rate. `rate_pct_per_min` is None if a step keeps the limits.

    `binding` has the limits that a ramp only a little faster crosses, and `trials` every rate that
    was tried.
    """

    presentation, has_rows_in_json = RAMP, False

    def __init__(self, search: _Search) -> None:
        self.fastest, tried = search.fastest()
        place = tried.index(self.fastest)
        self.too_fast = tried[place - 1] if place else None
        self.tried, self.allowed = tried, search.allowed
        self.from_pct, self.to_pct = (round(100 * load, 9) for load in search.loads)
        self.ramp_s = self.fastest.over
        super().__init__(search.stepper, _scenario(search, self.fastest), search.asked)
        self.warnings += _doubts(tried[:place], tried[place:])

    @property
    def rate_pct_per_min(self) -> float | None:
        return _finite(self.fastest.rate)

    @property
    def binding(self) -> list[Fields]:
        if not (trial := self.too_fast):
            return []
        states = ((each.bound, each.state) for each in trial.crossed)
        found = [
            Fields(limit=bound.name, flag=bound.flag or None, column=bound.column, reason=state)
            for bound, state in states
        ]
        return found or [Fields(limit="solution", flag=None, column=None, reason=trial.fault)]

    @property
    def trials(self) -> list[Fields]:
        return [
            Fields(
                rate_pct_per_min=_finite(trial.rate),
                keeps_limits=trial.keeps_limits,
                crossed=list(dict.fromkeys(each.bound.name for each in trial.crossed)),
            )
            for trial in self.tried
        ]

    def to_dict(self) -> dict[str, Any]:
        """The rows are in `table`."""
        keys = "rate_pct_per_min", "binding", "from_pct", "to_pct", "ramp_s", "allowed", "trials"
        return copied({key: getattr(self, key) for key in keys}) | self.summary()


def ramp(
    case: Case | FilePath,
    from_load: float | str,
    to_load: float | str,
    *,
    limits: str | Sequence[str] = (),
    allow: str | Sequence[str] = (),
) -> Ramp:
    """The fastest even change of the steam flow between two loads, in percent of the rating.

    The case's limits in time must hold until the boiler has settled, but those in `allow`. `limits`
    adds others, such as "furnace.bed_C<=880". Raises NoSolutionError if no ramp keeps them.
    """
    loads = _read_load(from_load, "--from"), _read_load(to_load, "--to")
    if abs(loads[1] - loads[0]) < _LEAST_CHANGE:
        raise InputError(Note("--from and --to are the same load. Give two."))
    allowed = read_flags(as_list(allow), list(dict.fromkeys([*FLAGS, *STEADY_FLAGS])))
    case = by_load(as_case(case))
    first, last = (_at_rest(case, load) for load in loads)
    row = first.frame(first.advance(np.zeros(1), 0.0))
    columns = [name for name, kind in row.schema.items() if kind.is_float() and name != "time_s"]
    search = _Search(first, loads, [read_limit(text, columns) for text in as_list(limits)], allowed)
    search.check_steady(first, loads[0])
    search.check_steady(last, loads[1])
    found = Ramp(search)
    carry_out(found, first.copy())
    return found


def _read_load(written: float | str, option: str) -> float:
    return axes.percentages([written], option, *(100 * end for end in LOAD_RANGE)).item()


def _at_load(case: Case, load: float) -> dict[str, object]:
    return {STEAM_FLOW: MASS_FLOW.write(load * case.boiler.rated_steam_flow, 15)}


def _at_rest(case: Case, load: float) -> Stepper:
    try:
        return Stepper(case.with_values(_at_load(case, load)))
    except NoSolutionError as error:
        place = Note("the steady state at {load}", load=Amount(load, PERCENT, 1))
        raise NoSolutionError(place, error.note) from None


def _remedy(crossed: list[Excursion]) -> Note:
    bounds = [excursion.bound for excursion in crossed]
    if not bounds or not all(bound.flag for bound in bounds):
        return Note("Choose other loads, or ease the limits")
    return Note(
        "Choose other loads, change {keys}, or add {options}",
        keys=", ".join(dict.fromkeys(bound.name for bound in bounds)),
        options=" ".join(dict.fromkeys(f"--allow {bound.flag}" for bound in bounds)),
    )


def _scenario(search: _Search, trial: Trial) -> Scenario:
    change = {"at": f"{_LEAD} s", "over": f"{trial.over} s", "set": search.change}
    times = {"duration": f"{trial.seconds} s", "interval": f"{_INTERVAL} s"}
    return read_scenario(scenario_document({**times, "changes": [change]}), {})


def _doubts(faster: list[Trial], from_fastest: list[Trial]) -> Iterator[Note]:
    if lucky := [trial for trial in faster if trial.keeps_limits]:
        yield Note(
            "a change in {span} happens to keep the limits too, but some slower ones do not",
            span=Amount(lucky[0].over, DURATION, 1),
        )
    if not from_fastest[0].has_settled:
        yield Note(
            "the boiler has not settled six hours after the ramp, so it may yet cross a limit"
        )
    for trial in [trial for trial in from_fastest if not trial.keeps_limits][:1]:
        yield Note(
            "a slower ramp does not keep the limits: at {rate:g} %/min, {fault}",
            rate=trial.rate,
            fault=trial.fault,
        )


def _finite(rate: float) -> float | None:
    return float(rate) if math.isfinite(rate) else None
