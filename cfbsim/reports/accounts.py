"""The tables of efficiency and exergy, which a simulation and a field test share."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple, Protocol

from cfbsim.accounting.accounts import headline, left_out, ranking
from cfbsim.base.fields import Fields
from cfbsim.base.notes import Name, Note, listed
from cfbsim.base.units import PERCENT, TEMPERATURE_DIFFERENCE, Amount
from cfbsim.reports import labels
from cfbsim.reports.content import Cell, Column, ReportTable, figures_table


class Accounted(Protocol):
    @property
    def efficiency(self) -> Fields: ...
    @property
    def exergy(self) -> Fields: ...
    @property
    def ranking(self) -> Fields: ...


class InScope(NamedTuple):
    """An outcome's accounts, without the methods that its fuel or its boiler is outside."""

    efficiency: Fields
    exergy: Fields
    ranking: Fields


def in_scope(outcome: Accounted) -> InScope:
    outside = left_out(outcome.efficiency, outcome.exergy)
    heat, work = (
        Fields((name, account) for name, account in side.items() if name not in outside)
        for side in (outcome.efficiency, outcome.exergy)
    )
    return InScope(heat, work, ranking(heat, work))


def percent(value: float | None, decimals: int = 2) -> Amount | None:
    return None if value is None else Amount(value / 100, PERCENT, decimals)


def efficiencies(outcome: Accounted) -> list[tuple[str, Amount | None]]:
    figures = headline(*in_scope(outcome)[:2])
    return [(labels.EFFICIENCIES[name], percent(value)) for name, value in figures.items()]


def efficiency_table(outcome: Accounted) -> ReportTable:
    table = figures_table(Note("Efficiency by each method"), efficiencies(outcome))
    if outside := left_out(outcome.efficiency, outcome.exergy):
        methods = listed(labels.EFFICIENCIES[name] for name in outside)
        remark = Note("Left out: {methods}. {reason}", methods=methods, reason=outside["gbt10180"])
        return table._replace(remarks=[remark])
    return table


def tables(outcome: Accounted) -> Iterator[ReportTable]:
    heat, work, ranked = in_scope(outcome)
    if "asme_ptc4" in heat:
        yield _losses(heat)
        yield _bridge(heat.bridge)
    if "gbt10180" in heat:
        yield _industrial(heat.gbt10180, work)
    if "heat_transfer_pct" in work.get("streams", {}):
        yield _destruction(work.streams)
    if ranked.heat:
        yield _ranking(ranked)


def _losses(heat: Fields) -> ReportTable:
    hhv, lhv, dlt = heat.asme_ptc4.hhv, heat.asme_ptc4.lhv, heat.dlt964
    losses = hhv.losses_pct, lhv.losses_pct, dlt.lines_pct
    credits = hhv.credits_pct, lhv.credits_pct, Fields()
    rows: list[list[Cell]] = [
        [label, *(percent(account.get(name), 3) for account in group)]
        for names, group in ((labels.LOSSES, losses), (labels.CREDITS, credits))
        for name, label in names.items()
        if any(account.get(name) for account in group)
    ]
    rows.append([Note("Fuel efficiency"), percent(hhv.fuel_pct), percent(lhv.fuel_pct), None])
    rows.append([Note("Gross efficiency"), *(percent(a.gross_pct) for a in (hhv, lhv, dlt))])
    codes = Note("ASME, HHV"), Note("ASME, LHV"), Note("DL/T 964")
    columns = [Column(Note("Loss or credit")), *(Column(code, PERCENT) for code in codes)]
    return ReportTable(Note("Heat losses"), columns, rows, sheet=Note("Losses"))


def _bridge(bridge: Fields) -> ReportTable:
    reached = bridge.start_pct
    rows: list[list[Cell]] = [[labels.EFFICIENCIES["asme_ptc4.hhv.fuel"], None, percent(reached)]]
    for name, change in bridge.steps_pct.items():
        reached += change
        rows.append([labels.BRIDGE[name], percent(change, 3), percent(reached)])
    rows.append([labels.EFFICIENCIES["dlt964"], None, percent(bridge.end_pct)])
    columns = [
        Column(Note("Step")),
        Column(Note("Change"), PERCENT),
        Column(Note("Efficiency"), PERCENT),
    ]
    return ReportTable(Note("From one code to the other"), columns, rows, sheet=Note("Losses"))


def _side_by_side(
    *lists: tuple[Note, Note, Sequence[tuple[str, float]]],
) -> tuple[list[Column], list[list[Cell]]]:
    """Two columns, of names and percentages, for each list that has any lines."""
    columns: list[Column] = []
    for names, values, lines in lists:
        columns += [Column(names), Column(values, PERCENT)] if lines else []
    rows = zip_longest(*(lines for *_, lines in lists if lines), fillvalue=(None, None))
    return columns, [
        [cell for name, value in row for cell in (name, percent(value))] for row in rows
    ]


def _industrial(simple: Fields, work: Fields) -> ReportTable:
    def lines(account: Fields | None) -> list[tuple[str, float]]:
        if not account:
            return []
        losses = [(labels.LOSSES[name], value) for name, value in account.losses_pct.items()]
        return [*losses, (Note("Efficiency"), account.efficiency_pct)]

    remarks = [simple.note] if "note" in simple else []
    if "db21" in work and "streams" in work:
        remarks.append(
            Note(
                "DB21 gives {db21} and the streams {streams}: DB21 takes the furnace's temperature "
                "for the flame's, and leaves the latent heat out of the steam's mean temperature.",
                db21=percent(work.db21.efficiency_pct),
                streams=percent(work.streams.efficiency_pct),
            )
        )
    columns, rows = _side_by_side(
        (Note("GB/T 10180"), Note("Heat"), lines(simple)),
        (Note("DB21/T 2567"), Note("Exergy"), lines(work.get("db21"))),
    )
    return ReportTable(Note("Industrial-boiler tests"), columns, rows, remarks, Note("Exergy"))


def _destruction(streams: Fields) -> ReportTable:
    rows: list[list[Cell]] = [
        [Name(name), percent(streams.combustion_pct.get(name)), percent(transfer)]
        for name, transfer in streams.heat_transfer_pct.items()
    ]
    columns = [Column(Note("Component")), Column(labels.LOSSES["combustion"], PERCENT)]
    columns.append(Column(Note("Heat transfer and mixing"), PERCENT))
    remark = Note(
        "Of the fuel's exergy. The balance closes to {closure:.0e}.", closure=streams.closure
    )
    return ReportTable(Note("Exergy destroyed"), columns, rows, [remark], Note("Exergy"))


def _ranking(ranked: Fields) -> ReportTable:
    heat, work = ([(labels.LOSSES[e.name], e.loss_pct) for e in side] for side in ranked.values())
    columns, rows = _side_by_side(
        (Note("In heat"), Note("Loss"), heat), (Note("In exergy"), Note("Loss"), work)
    )
    return ReportTable(Note("Losses, largest first"), columns, rows, sheet=Note("Losses"))


def remedies(gains: Fields, finds_burnout: bool) -> Iterator[ReportTable]:
    if gains:
        titles = Note("Fuel saved"), Note("Efficiency, LHV"), Note("Exergy")
        yield ReportTable(
            Note("What remedies would gain"),
            [
                Column(Note("Remedy")),
                *(Column(title, PERCENT) for title in titles),
                Column(Note("Exit gas"), TEMPERATURE_DIFFERENCE),
                *[Column(Note("Saved a day"))]
                * any("saving_per_day" in gain for gain in gains.values()),
            ],
            [[labels.REMEDIES[name], *map(gain.amount, gain)] for name, gain in gains.items()],
            [
                Note(
                    "Each is a new solve. Cleaning restores a factor of 1, or adds 10 % to K "
                    "if that is more."
                ),
                *[Note("Burn-out stays as stated here, and does not follow the air.")]
                * (not finds_burnout),
            ],
            Note("Losses"),
        )
