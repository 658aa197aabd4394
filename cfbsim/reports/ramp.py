"""The report of the fastest ramp."""

import math
from collections.abc import Iterator
from dataclasses import replace

from cfbsim.base.notes import AND, SEMICOLON, Note, listed
from cfbsim.base.units import DURATION, NUMBER, PERCENT, Amount
from cfbsim.base.version import __version__
from cfbsim.reports import labels
from cfbsim.reports.content import Cell, Column, Report, ReportTable
from cfbsim.reports.simulation import simulation_report
from cfbsim.studies.transient.ramp import Ramp, Trial


def ramp_report(found: Ramp) -> Report:
    run = simulation_report(found)
    return replace(
        run,
        subtitle=Note("The fastest ramp, by cfbsim {version}", version=__version__),
        findings=list(_findings(found)),
        tables=[*run.tables[:1], _trials(found), *run.tables[1:]],
    )


def _findings(found: Ramp) -> Iterator[Note]:
    first, last = (Amount(load / 100, PERCENT, 1) for load in (found.from_pct, found.to_pct))
    if not (too_fast := found.too_fast):
        yield Note("Even a step from {first} to {last} keeps the limits.", first=first, last=last)
    else:
        yield Note(
            "The fastest ramp from {first} to {last} is {rate:g} %/min, and takes {span}.",
            first=first,
            last=last,
            rate=found.rate_pct_per_min,
            span=Amount(found.ramp_s, DURATION, 1),
        )
        names = dict.fromkeys(excursion.bound.what for excursion in too_fast.crossed)
        if names:
            yield Note("It is held back by {names}.", names=listed(names, AND))
        else:
            yield Note("Any faster, the run ends: {fault}.", fault=too_fast.fault)
    crossed = found.watch.crossed
    if names := dict.fromkeys(
        each.bound.what for each in crossed if each.bound.flag in found.allowed
    ):
        yield Note("As allowed, limits are crossed by {names}.", names=listed(names))
    if found.new_flags:
        flags = listed((labels.FLAGS[flag] for flag in found.new_flags), SEMICOLON)
        yield Note("Also flagged, but not counted as limits: {flags}.", flags=flags)


def _trials(found: Ramp) -> ReportTable:
    rows: list[list[Cell]] = [
        [
            Amount(trial.rate, NUMBER, 2) if math.isfinite(trial.rate) else Note("step"),
            Note("nothing") if trial.keeps_limits else _reasons(trial),
        ]
        for trial in found.tried
    ]
    columns = [Column(Note("Rate, %/min")), Column(Note("Crosses the limit on"))]
    remark = Note("In % of the rating. No rate between these was tried.")
    return ReportTable(Note("Rates tried"), columns, rows, [remark], is_detail=True)


def _reasons(trial: Trial) -> Note:
    return listed(dict.fromkeys(each.bound.what for each in trial.crossed)) or trial.fault
