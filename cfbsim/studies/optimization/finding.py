"""Finds the optimum at one load."""

from collections.abc import Iterator
from functools import reduce
from itertools import compress

from cfbsim.base.errors import NoSolutionError
from cfbsim.base.fields import Fields
from cfbsim.base.notes import SEMICOLON, Note, listed
from cfbsim.case.case import Case
from cfbsim.results.result import Result, solve
from cfbsim.studies.optimization.asking import Task
from cfbsim.studies.optimization.binding import binding_limits, nearest_miss
from cfbsim.studies.optimization.optimum import Optimum
from cfbsim.studies.optimization.saving import Gain, saving_of
from cfbsim.studies.optimization.trials import best_trial
from cfbsim.studies.optimization.unknowns import gaps_in, without
from cfbsim.studies.sweep.axes import blank_prices


def find_optimum(original: Case, task: Task) -> Optimum:
    gaps = gaps_in(original, task)
    problem, found = best_trial(original, reduce(without, gaps, task))
    values = Fields(problem.values(found.point))
    shares = found.point[len(task.ranges) :].tolist()
    blend_pct = Fields(
        (name, round(100 * share, 6) + 0.0)
        for name, share in zip(problem.fuels, shares, strict=True)
    )
    if not found.is_feasible:
        reasons = nearest_miss(problem, found, values, blend_pct), *(gap.note for gap in gaps)
        raise NoSolutionError(Note("the limits cannot all be met"), listed(reasons, SEMICOLON))
    fixed = list(dict.fromkeys(label.flag for label in compress(problem.labels, found.is_fixed)))
    for gap in gaps:
        if gap.flag in fixed:  # only the fuel that raises it is left
            raise gap.refusal
    unpriced = [name for name in blank_prices(task.table) if blend_pct[name]]
    case = original.with_values(values | ({"prices.fuel": None} if unpriced else {}))
    result = solve(case)
    gain = Gain(task.minimize, result.steam.flow_kg_s)
    binding = [limit.eased(gain) for limit in binding_limits(problem, found)]
    saving = saving_of(original, result, gain)
    return Optimum(
        original=original,
        present=saving.present,
        case=case,
        result=result,
        minimize=task.minimize,
        values=values,
        blend_pct=blend_pct,
        written_fuels=task.table.written if task.table else {},
        saving=saving.figures,
        binding=binding,
        not_checked=Fields(
            (flag, needs) for flag, needs in result.not_checked.items() if flag not in task.allowed
        ),
        warnings=[
            *(task.table.notes if task.table else ()),
            *(Note("left out: {reason}", reason=gap.note) for gap in gaps),
            *_price_notes(task, sorted(unpriced), result),
            *result.warnings,
            *saving.notes,
            *map(_fixed_flag, fixed),
            *_doubts(case, task.minimize, binding),
        ],
        files=[*original.document.files, *task.files],
    )


def _price_notes(task: Task, unpriced: list[str], result: Result) -> Iterator[Note]:
    if unpriced:
        yield Note(
            "{fuels} {count:has|have} no price, so the blend has no cost",
            fuels=listed(unpriced),
            count=len(unpriced),
        )
    elif task.table and result.case.fuel.price is None and result.cost.per_t_steam is not None:
        yield Note("the fuels have no prices, so the blend takes prices.fuel")


def _fixed_flag(flag: str | None) -> Note:
    return Note("flag.{flag} is raised whatever is varied, so it is no limit here", flag=flag)


def _doubts(case: Case, minimize: str, binding: list[Fields]) -> Iterator[Note]:
    if not case.finds_burnout and not case.graph.is_section:
        yield Note(
            "without a [reference], burn-out does not follow the air, so too little looks best"
        )
    if not case.fans and minimize == "cost":
        yield Note("without [fans], their power costs nothing")
    if any(
        bound.flag == "emissions" or bound.limit.startswith(("emissions.", "combustion."))
        for bound in binding
    ):
        yield Note("a limit that binds rests on an assumed trend of burn-out or emissions")
