"""The report of a run in time."""

from collections.abc import Iterator

from cfbsim.base.fields import Fields, unit_of
from cfbsim.base.notes import SEMICOLON, Name, Note, listed
from cfbsim.base.units import DURATION, HOURS, NUMBER, STEAM_STORAGE, Amount
from cfbsim.base.version import __version__
from cfbsim.plant import statuses
from cfbsim.reports import labels
from cfbsim.reports.content import Cell, Column, Report, ReportTable, Term, sensor_rows
from cfbsim.reports.figures import replay
from cfbsim.reports.figures.simulation import charts
from cfbsim.reports.provenance import case_inputs
from cfbsim.studies.transient.banking import Bank
from cfbsim.studies.transient.limits import Excursion
from cfbsim.studies.transient.simulation import Simulation

_MOST_NAMED, _MOST_CROSSED, _MOST_CHANGES = 2, 3, 30
_BED_BAND = 50.0  # K; against the other limits, the bed's count as a band this wide
_MASSES = {
    "metal_t": Note("Metal mass"),
    "fluid_m3": Note("Water and steam"),
    "lining_t": Note("Lining"),
}


def simulation_report(run: Simulation) -> Report:
    settings = run.scenario.settings
    caveats = [
        Note(
            "The masses, lags and controllers are assumed, unless the case gives them. No measured "
            "transient of a CFB has checked this model."
        )
    ]
    if run.not_checked:
        caveats.append(Note("{limits}.", limits=labels.not_checked(run.not_checked)))
    tables = [_limits(run), _measured(run), _changes(run), _masses(run), _tuning(run)]
    return Report(
        run.case.boiler_name,
        Note(
            "{scenario}: {span} in time, by cfbsim {version}",
            scenario=settings.name or run.scenario.document.path.name,
            span=_span(run.time_s),
            version=__version__,
        ),
        list(_headline(run)),
        run.warnings,
        [table for table in tables if table.rows],
        lambda: case_inputs(run.case, run.files),
        lambda style: [*charts(run, style), *replay.charts(run.courses, style)] if len(run) else [],
        findings=list(_findings(run)) if len(run) else [],
        caveats=caveats,
    )


def _span(seconds: float) -> Amount:
    return Amount(seconds, HOURS) if seconds >= 3 * 3600 else Amount(seconds, DURATION, 1)


def _severity(excursion: Excursion) -> float:
    is_bed = excursion.bound.flag == "bed_temperature"
    return excursion.excess / (_BED_BAND if is_bed else abs(excursion.bound.limit) or 1.0)


def _headline(run: Simulation) -> Iterator[tuple[Note, Amount]]:
    checked = [each for each in run.watch.excursions if not each.is_unchecked]
    for name, title in (
        ("limits.steam_pressure", Note("Steam pressure, off its set point")),
        ("limits.steam_temperature", Note("Steam temperature, off its set point")),
        ("limits.bed_low", Note("Lowest bed temperature")),
    ):
        if sides := [each for each in checked if each.bound.name == name]:
            worst = max(sides, key=_severity)
            yield title, Amount(worst.worst, worst.bound.kind)


def _crossed(run: Simulation) -> list[Note]:
    """The worst first."""
    own = (each.bound.what for each in sorted(run.watch.crossed, key=_severity, reverse=True))
    return list(dict.fromkeys([*own, *(labels.FLAGS[flag] for flag in run.new_flags)]))


def _findings(run: Simulation) -> Iterator[Note]:
    if run.ending:
        yield Note("The run ended early: {cause}.", cause=run.ending.reason)
    if run.bank:
        yield _restart(run.bank)
    checked = (each for each in run.watch.excursions if not each.is_unchecked)
    ranked = sorted(checked, key=_severity, reverse=True)
    worst = {each.bound.column: each for each in reversed(ranked) if _severity(each) > -0.99}
    if states := [
        Note("{state} at {time}", state=each.state, time=_span(each.at_s))
        for each in ranked
        if worst.get(each.bound.column) is each
    ]:
        yield Note("At worst, {states}.", states=listed(states[:_MOST_NAMED], SEMICOLON))
    names = _crossed(run)
    if len(names) > _MOST_CROSSED + 1:
        names[_MOST_CROSSED:] = [Note("and {count} more", count=len(names) - _MOST_CROSSED)]
    if names:
        yield Note("Limits crossed: {names}.", names=listed(names, SEMICOLON))
    else:
        yield Note("No limit is crossed.")


def _restart(bank: Bank) -> Note:
    values = {"start": _span(bank.from_s), "span": _span(bank.window_s)}
    if not bank.reason:
        return Note("The fire banked at {start} can be restarted for more than {span}.", **values)
    if bank.reason == statuses.REASONS[statuses.FIRE_OUT]:
        return Note(
            "The fire banked at {start} can be restarted for {span} at most: by then the bed has "
            "cooled to dynamics.ignition.",
            **values,
        )
    return Note(
        "The fire banked at {start} can stay so for only {span}: by then {reason}.",
        **values,
        reason=bank.reason,
    )


def _minutes(seconds: float) -> Amount:
    return Amount(seconds, DURATION, 1)


def _limits(run: Simulation) -> ReportTable:
    rows: list[list[Cell]] = []
    for each in sorted(run.watch.excursions, key=lambda each: not each.is_crossed):
        bound = each.bound
        if each.is_unchecked or not (each.is_crossed or _severity(each) > -0.99 or _is_plain(each)):
            continue
        side = (
            Note("{what}, highest", what=bound.what)
            if bound.sign > 0
            else Note("{what}, lowest", what=bound.what)
        )
        beyond = [_minutes(each.from_s), _minutes(each.seconds)] if each.is_crossed else [None] * 2
        worst, limit = (Amount(value, bound.kind) for value in (each.worst, bound.limit))
        rows.append([side, worst, limit, bound.kind, _minutes(each.at_s), *beyond])
    for flag, raised in run.new_flags.items():
        beyond = [_minutes(raised.from_s), _minutes(raised.beyond_s)]
        rows.append([labels.FLAGS[flag], None, None, None, None, *beyond])
    columns = [
        *map(Column, (Note("Quantity"), Note("Worst"), Note("Limit"), Note("Unit"))),
        *(
            Column(title, DURATION)
            for title in (Note("At"), Note("Crossed at"), Note("Crossed for"))
        ),
    ]
    remark = Note(
        "Steam pressure and temperatures count from their set points. The limits are those of "
        "[limits], and are checked at the rows."
    )
    return ReportTable(Note("Excursions and limits"), columns, rows, [remark], leads=True)


def _is_plain(excursion: Excursion) -> bool:
    """Its value is worth a row, however far from the limit."""
    return excursion.bound.flag in ("bed_temperature", "o2")


def _measured(run: Simulation) -> ReportTable:
    errors = Fields({name: own for name, own in run.measured.items() if own.rows})
    rows = [[name, bias, rms, unit] for name, bias, rms, _, unit in sensor_rows(errors, 3)]
    titles = Note("Sensor"), Note("Bias"), Note("RMS"), Note("Unit")
    return ReportTable(Note("Model less plant"), list(map(Column, titles)), rows, leads=True)


def _changes(run: Simulation) -> ReportTable:
    rows: list[list[Cell]] = []
    for change in run.scenario.changes.values():
        values = [listed([Name(key), str(value)], ": ") for key, value in change.values.items()]
        if change.control:
            values.insert(0, listed([Term("control"), Term(change.control, "control")], ": "))
        rows.append([_minutes(change.at), _minutes(change.over), listed(values, SEMICOLON)])
    columns = [Column(Note("At"), DURATION), Column(Note("Over"), DURATION), Column(Note("Change"))]
    left = len(rows) - _MOST_CHANGES
    remarks = [Note("… and {count} more {count:row|rows}", count=left)] if left > 0 else []
    return ReportTable(Note("Scenario"), columns, rows[:_MOST_CHANGES], remarks)


def _masses(run: Simulation) -> ReportTable:
    def row(name: str, own: Fields) -> list[Cell]:
        given = [title for key, title in _MASSES.items() if own[key] and key not in own.assumed]
        remark = Note("given: {masses}", masses=listed(given)) if given else Note("assumed")
        return [Name(name), *(own.amount(key) if own[key] else None for key in _MASSES), remark]

    columns = [Column(title, unit_of(key)[0]) for key, title in _MASSES.items()]
    remarks = [
        Note(
            "Over the run, energy closes to {energy:.0e} and mass to {mass:.0e}, storage counted.",
            **run.balance,
        )
    ]
    if run.drum:
        storage = Amount(run.drum.storage_kg_MPa * 1e-6, STEAM_STORAGE)
        remarks.insert(0, Note("The drum stores {storage} of steam at the start.", storage=storage))
    return ReportTable(
        Note("What stores heat"),
        [Column(Note("Component")), *columns, Column(Note("Remark"))],
        [row(name, own) for name, own in run.masses.items()],
        remarks,
    )


def _tuning(run: Simulation) -> ReportTable:
    columns = [
        Column(Note("Controller")),
        Column(Note("Gain")),
        Column(Note("Reset time"), DURATION),
        Column(Note("Rate time"), DURATION),
    ]
    rows: list[list[Cell]] = [
        [
            Name(name),
            Amount(own.gain, NUMBER, 2),
            _minutes(own.reset_time_s),
            _minutes(own.rate_time_s),
        ]
        for name, own in run.tuning.items()
    ]
    remark = Note("From the model's own response, unless dynamics.tuning gives them.")
    return ReportTable(Note("Controllers"), columns, rows, [remark])
