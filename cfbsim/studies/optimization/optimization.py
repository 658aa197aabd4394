"""Finds the settings and the blend with the least cost, fuel or load."""

from collections.abc import Mapping, Sequence

from cfbsim.base.errors import InputError
from cfbsim.base.notes import Note
from cfbsim.case.case import Case, as_case
from cfbsim.files.document import FilePath
from cfbsim.files.sources import TableInput
from cfbsim.studies.optimization.asking import Bounds, as_list, read_task
from cfbsim.studies.optimization.finding import find_optimum
from cfbsim.studies.optimization.optimum import Optimum, SetPoints
from cfbsim.studies.optimization.set_points import find_set_points
from cfbsim.studies.sweep import axes
from cfbsim.studies.sweep.axes import Values

_MOST_LOADS = 200


def optimize(
    case: Case | FilePath,
    *,
    vary: Mapping[str, Bounds] | None = None,
    fuels: TableInput | None = None,
    minimize: str = "cost",
    limits: str | Sequence[str] = (),
    allow: str | Sequence[str] = (),
    load: Values | None = None,
) -> Optimum | SetPoints:
    """Minimise "cost", "fuel" or "load" over the keys of `vary` and a blend of `fuels`.

    `vary` gives each key as "LOW:HIGH". No flag of a sweep may be raised, but those in `allow`.
    `limits` adds others, such as "furnace.bed_C<=880". Raises NoSolutionError if they cannot all
    be met. With `load`, in percent, it gives a table of set points.
    """
    case = as_case(case)
    task = read_task(case, dict(vary or {}), fuels, minimize, as_list(limits), as_list(allow))
    is_load_free = axes.load_key(case, (*task.choices, *(span.key for span in task.ranges)))
    if load is None:
        if minimize == "fuel" and not (case.operating.steam_flow or is_load_free):
            fault = Note("is given, so it cannot be minimised. Give steam_flow in its place.")
            raise InputError(case.document.explain(("operating", "fuel_flow"), fault))
        return find_optimum(case, task)
    if is_load_free:
        raise InputError(Note("The load is already what is varied or minimised. Leave out --load."))
    loads = axes.parse_values(load, axes.LOAD)
    if len(loads) > _MOST_LOADS:
        raise InputError(
            Note("That is over the limit of {most} loads. Take longer steps.", most=_MOST_LOADS)
        )
    return find_set_points(case, task, list(dict.fromkeys(axes.load_shares(loads).tolist())))
