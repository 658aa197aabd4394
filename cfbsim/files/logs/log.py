"""The last stage: the runs of an export become one table of tags over time."""

from collections.abc import Sequence
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl

from cfbsim.base.errors import InputError
from cfbsim.base.notes import Amount, Note
from cfbsim.base.units import DURATION
from cfbsim.files.grids import LINE
from cfbsim.files.logs import joining
from cfbsim.files.logs.channels import Channel
from cfbsim.files.logs.clock import Clock
from cfbsim.files.logs.joining import Rhythm, microseconds
from cfbsim.files.logs.samples import Run, Sampler, value_column
from cfbsim.files.settings import TableKeys, TimeKeys
from cfbsim.files.sources import TableInput
from cfbsim.files.tables import OVERFLOW, SHORT, not_used
from cfbsim.files.times import TIME

SOURCE = "source"
_MOST_PLACES_NAMED = 6
_FEW_WHOLE_ROWS, _MANY_CONFLICTS = 0.1, 0.2


class MissingTags(Exception):
    """The caller knows where they were asked for."""

    def __init__(self, names: list[str], place: str, known: list[str]) -> None:
        self.names, self.place, self.known = names, place, known


class Log(NamedTuple):
    """`rows` are sorted by TIME, the timeless last. They have the LINE and the SOURCE's number,
    OVERFLOW and SHORT, and a `value_column` for each channel."""

    rows: pl.DataFrame
    sources: list[str]
    files: list[Path]
    clock: Clock
    notes: list[Note]


class _Part(NamedTuple):
    place: str
    names: tuple[str, ...]
    is_wide: bool
    rows: pl.DataFrame  # in time order
    start: float
    end: float


def read_log(
    given: TableInput, channels: Sequence[Channel], keys: TableKeys, time: TimeKeys
) -> Log:
    """Where the tags have times of their own, the first channel's lead."""
    sampler = Sampler(channels, keys, time)
    runs, notes = sampler.runs(given), sampler.notes
    summaries = [run for run in runs if _is_summary(run, runs)]
    notes += [not_used(run.place) for run in summaries]
    runs = [run for run in runs if run not in summaries]
    found = {name for run in runs for name in run.names}
    if missing := [own.name for own in channels if own.name not in found]:
        raise MissingTags(missing, _listed(list(sampler.places)), list(sampler.seen))
    sources = list(dict.fromkeys(run.place for run in runs))
    files = list(dict.fromkeys(run.path for run in runs if run.path))
    clock = Clock(time.zone_name, time.zone)
    parts = _in_time_order(runs, clock, sources, sampler.has_offsets)
    for part in parts:
        if not part.rows[TIME].count() and sampler.unread_time:
            raise InputError(
                f"{sampler.unread_time}. Under [time] in the tags, name its column or its format."
            )
    _check_one_boiler(parts)
    if len(sources) > 1:
        notes.append(Note("the history is joined from {places}", places=_listed(sources)))
    is_set = time.interval or time.max_age
    if not is_set and _can_stack(parts) and not _is_sparse(stacked := _stacked(parts)):
        rows = stacked
    else:
        rows = _joined(parts, channels, time, notes)
    return Log(rows, sources, files, clock, list(dict.fromkeys([*notes, *clock.notes()])))


def _listed(places: list[str]) -> str:
    more = " ..." if len(places) > _MOST_PLACES_NAMED else ""
    return "; ".join(places[:_MOST_PLACES_NAMED]) + more


def _is_summary(run: Run, runs: list[Run]) -> bool:
    """A sheet that only repeats a few of another sheet's tags, such as their daily means."""
    return run.is_wide and any(
        other.path == run.path
        and other.place != run.place
        and set(run.names) <= set(other.names)
        and 2 * len(run.names) <= len(other.names)
        for other in runs
    )


def _in_time_order(
    runs: list[Run], clock: Clock, sources: list[str], has_offsets: bool
) -> list[_Part]:
    frames = [pl.concat(run.parts.pop(key) for key in sorted(run.parts)) for run in runs]
    for run, frame in zip(runs, frames, strict=True):
        clock.study(frame, run.place, has_offsets)
    parts = []
    for run in runs:
        frame = frames.pop(0)
        source = pl.lit(sources.index(run.place), pl.UInt16).alias(SOURCE)
        rows = _sorted(frame.with_columns(clock.steady(frame).alias(TIME), source))
        times = microseconds(rows[: rows[TIME].count()])
        span = (times[0], times[-1]) if len(times) else (np.nan, np.nan)
        parts.append(_Part(run.place, run.names, run.is_wide, rows, *span))
    return parts


def _sorted(rows: pl.DataFrame) -> pl.DataFrame:
    if rows[TIME].is_sorted(nulls_last=True):
        return rows
    return rows.sort(TIME, nulls_last=True, maintain_order=True)


def _overlap(first: _Part, second: _Part) -> bool:
    return first.start <= second.end and second.start <= first.end


def _check_one_boiler(parts: list[_Part]) -> None:
    """Exports may overlap, as long as they say the same there."""
    by_name: dict[str, list[_Part]] = {}
    for part in parts:
        for name in part.names:
            by_name.setdefault(name, []).append(part)
    for name, own in by_name.items():
        for first, second in combinations(own, 2):
            if _overlap(first, second) and _differ(first.rows, second.rows, value_column(name)):
                raise InputError(
                    f'{first.place} and {second.place} give different values of "{name}" for the '
                    "same period. If they are two boilers, give the files of one, or write "
                    'sheet = "..." under [table] in the tags.'
                )


def _differ(first: pl.DataFrame, second: pl.DataFrame, column: str) -> bool:
    first, second = (
        own.select(TIME, column).fill_nan(None).drop_nulls() for own in (first, second)
    )
    if first.is_empty():
        return False
    times = microseconds(first)
    position, distance = joining.nearest(times, microseconds(second))
    is_near = 2 * distance <= Rhythm.of(times).step
    is_other = ~np.isclose(first[column].to_numpy()[position], second[column].to_numpy(), rtol=1e-4)
    return bool((is_near & is_other).sum() > max(is_near.sum() / 2, 1))


def _can_stack(parts: list[_Part]) -> bool:
    """Whether the parts follow each other, and are no different tags of one period."""
    return all(part.is_wide for part in parts) and not any(
        set(first.names) != set(second.names) and _overlap(first, second)
        for first, second in combinations(parts, 2)
    )


def _stacked(parts: list[_Part]) -> pl.DataFrame:
    return _sorted(pl.concat((part.rows for part in parts), how="diagonal"))


def _is_sparse(rows: pl.DataFrame) -> bool:
    """A raw export has a row for each value that was logged."""
    used = [
        name for name in rows.columns if name.startswith(value_column("")) and rows[name].count()
    ]
    if len(used) < 2 or sum(rows[name].count() for name in used) > 0.6 * len(used) * len(rows):
        return False
    filled = rows.select(pl.sum_horizontal(pl.col(name).is_not_null() for name in used)).to_series()
    return (
        len(filled.filter(filled == len(used)))
        < _FEW_WHOLE_ROWS * len(filled.filter(filled > 0)) + 1
    )


def _samples(parts: list[_Part], name: str, notes: list[Note]) -> pl.DataFrame:
    """Of one tag, one for each time. A row that cannot be read gives none."""
    column, frames = value_column(name), []
    for part in parts:
        if name in part.names:
            rows = (
                part.rows.filter(~pl.col(OVERFLOW) & ~pl.col(SHORT)) if part.is_wide else part.rows
            )
            if part.is_wide and _is_sparse(rows):
                rows = rows.drop_nulls(column)
            frames.append(rows.select(TIME, LINE, SOURCE, column))
    rows = _sorted(pl.concat(frames))
    if lost := rows[TIME].null_count():
        notes.append(
            Note("{count} values of {name} have no time and are left out", count=lost, name=name)
        )
        rows = rows[: len(rows) - lost]
    is_again = (rows[TIME] == rows[TIME].shift()).fill_null(False)
    if not is_again.any():
        return rows
    conflicts = rows.filter(is_again & (rows[column] != rows[column].shift()))
    if len(conflicts) > max(_MANY_CONFLICTS * len(rows), 2):
        place = next(part.place for part in parts if name in part.names)
        raise InputError(
            f'{place}, line {conflicts[LINE][0]}: "{name}" often has two values at one time. If '
            "they are of two boilers, export one; if the clock has its own column, name both "
            "under [time] in the tags."
        )
    if len(conflicts):
        notes.append(
            Note(
                "{name} has a second value at {count} times; the first counts",
                name=name,
                count=len(conflicts),
            )
        )
    return rows.filter(~is_again)


def _joined(
    parts: list[_Part], channels: Sequence[Channel], keys: TimeKeys, notes: list[Note]
) -> pl.DataFrame:
    slow = {own.name: own.is_slow for own in channels}
    samples = {name: _samples(parts, name, notes) for name in slow}
    parts.clear()  # so that each tag's memory is freed once it is used
    lead = channels[0].name
    if samples[lead].is_empty():
        raise InputError(f'The export has no value of "{lead}" with a time.')
    times, step = joining.row_times(
        microseconds(samples[lead]), (microseconds(own) for own in samples.values()), keys.interval
    )
    columns, is_moved = [pl.Series(TIME, times).cast(pl.Datetime("us"))], False
    for name in slow:
        own = samples.pop(name)
        if own.is_empty():
            columns.append(own[value_column(name)].clear(len(times)))
            continue
        picks = joining.pick(microseconds(own), times, step, keys.max_age, slow[name])
        columns.append(own[value_column(name)].gather(picks))
        is_moved |= bool((own[TIME].gather(picks) != columns[0]).any())
        if name == lead:
            columns += [own[LINE].gather(picks), own[SOURCE].gather(picks)]
    if is_moved:
        notes.append(
            Note(
                "the tags were logged at different moments, and are brought to a row every {step}",
                step=Amount(
                    step / joining.SECOND, DURATION, 0 if step % (60 * joining.SECOND) == 0 else 2
                ),
            )
        )
    return pl.DataFrame(columns).with_columns(
        pl.lit(False).alias(OVERFLOW), pl.lit(False).alias(SHORT)
    )
