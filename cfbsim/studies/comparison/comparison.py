"""Compares two cases, or two field tests."""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from cfbsim.accounting.accounts import headline
from cfbsim.base.compiled import Vector
from cfbsim.base.errors import CfbsimError, InputError
from cfbsim.base.fields import Fields, copied, suffix_of, unit_of
from cfbsim.base.notes import Note
from cfbsim.base.schema import Table
from cfbsim.base.units import AtOxygen, Gauge
from cfbsim.base.version import __version__
from cfbsim.case.case import Case, load_case
from cfbsim.case.tables import RULES
from cfbsim.files.document import Document, FilePath, Key, read_document
from cfbsim.results.keys import EFFICIENCY_KEYS
from cfbsim.results.result import Result, solve
from cfbsim.studies.comparison import COMPARISON
from cfbsim.studies.comparison.splitting import split
from cfbsim.studies.field_test.evaluation import Evaluation, efficiency
from cfbsim.studies.field_test.schema import FieldTest, load_test

Subject = Case | FieldTest
Outcome = Result | Evaluation

# The columns of a sweep, by the names that a field test's uncertainty has.
EFFICIENCIES = {
    **{
        f"asme_ptc4.{basis}.{kind}": f"efficiency.asme_ptc4.{basis}.{kind}_pct"
        for basis in ("hhv", "lhv")
        for kind in ("fuel", "gross")
    },
    "dlt964": "efficiency.dlt964.gross_pct",
    "net": "efficiency.net_pct",
    "input_output.lhv": "efficiency.input_output.lhv_pct",
    "gbt10180": "efficiency.gbt10180.efficiency_pct",
}
COST = "cost.per_t_steam"
_OF_CASES = (COST, "fuel_kg_s", "exit_gas.temperature_C", "fans.power_kW")
_IDLE = (
    "name",
    "measured",
    "targets",
    "limits",
    "uncertainty",
    "calibration",
    "calibrated",
    "guarantee",
)
_LAYOUT = ("components", "paths", "controls")
_STAND_INS = ("operating", "fuel_flow"), ("operating", "air_flow")  # name no group
_MOST_CAUSES = 40


class Comparison:
    """Its attributes are the keys of `to_dict`. `outcomes` has the two results or evaluations."""

    presentation = COMPARISON

    def __init__(self, first: Subject, second: Subject) -> None:
        self.subjects = first, second

    @cached_property
    def outcomes(self) -> tuple[Outcome, Outcome]:
        return _outcome(self.subjects[0]), _outcome(self.subjects[1])

    @cached_property
    def a(self) -> Fields:
        before, after = map(_figures, self.outcomes)
        return Fields((key, before[key]) for key in before if key in after)

    @cached_property
    def b(self) -> Fields:
        after = _figures(self.outcomes[1])
        return Fields((key, after[key]) for key in self.a)

    @cached_property
    def change(self) -> Fields:
        return Fields((key, self.b[key] - self.a[key]) for key in self.a)

    @property
    def inputs(self) -> Fields:
        return self._by_cause[0]

    @property
    def parts(self) -> Fields:
        return self._by_cause[1]

    @cached_property
    def _by_cause(self) -> tuple[Fields, Fields]:
        return _causes(*self.subjects, self.a, self.b)

    @cached_property
    def uncertainty(self) -> Fields:
        return Fields(_significance(*self.outcomes, self.change))

    @cached_property
    def warnings(self) -> list[str]:
        alike = [] if self.inputs else [Note("A and B have the same inputs")]
        return [*alike, *_warnings(*self.outcomes)]

    @property
    def files(self) -> list[Path]:
        return [file for subject in self.subjects for file in subject.document.files]

    def to_dict(self) -> dict[str, Any]:
        keys = "warnings", "a", "b", "change", "inputs", "parts", "uncertainty"
        names = [subject.name for subject in self.subjects]
        return copied(
            {"names": names, "version": __version__, **{key: getattr(self, key) for key in keys}}
        )


def compare(first: Subject | FilePath, second: Subject | FilePath) -> Comparison:
    """What changes from `first` to `second`, and how much of that each differing input makes."""
    subjects = _load(first), _load(second)
    _check_alike(*subjects)
    comparison = Comparison(*subjects)
    comparison.to_dict()  # does the work, so that any error is raised here
    return comparison


def _check_alike(first: Subject, second: Subject) -> None:
    if type(first) is not type(second):
        case, test = (first, second) if isinstance(first, Case) else (second, first)
        raise InputError(
            Note(
                "{case} is a case, but {test} is a field test. Compare two of one kind.",
                case=case.document.path,
                test=test.document.path,
            )
        )


def _load(given: Subject | FilePath) -> Subject:
    if isinstance(given, Case | FieldTest):
        return given
    return load_test(given) if "test" in read_document(given, RULES).data else load_case(given)


def _outcome(subject: Subject) -> Outcome:
    return solve(subject) if isinstance(subject, Case) else efficiency(subject)


def _figures(outcome: Outcome) -> dict[str, float]:
    if isinstance(outcome, Evaluation):
        found = {
            EFFICIENCIES[name]: value
            for name, value in headline(outcome.efficiency, Fields()).items()
        }
        return found | (
            {} if outcome.cost.per_t_steam is None else {COST: outcome.cost.per_t_steam}
        )
    solved = outcome.solution.columns
    keys = [key for key in EFFICIENCY_KEYS if key in EFFICIENCIES.values()]
    return {
        key: float(unit_of(key)[1].from_si(solved[key]))
        for key in (*keys, *_OF_CASES)
        if math.isfinite(solved.get(key, math.nan))
    }


def _differences(a: Any, b: Any, key: Key = ()) -> Iterator[Key]:
    """The keys that differ. A table counts as one if it is a fuel, a curve, or only one has it."""
    is_open = key[-1:] != ("fuel",) and not (key[:1] == ("load_curves",) and len(key) > 1)
    if isinstance(a, dict) and isinstance(b, dict) and is_open:
        for name in sorted((a.keys() | b.keys()) - set(() if key else _IDLE)):
            yield from _differences(a.get(name), b.get(name), (*key, name))
    elif a != b:
        yield key


def _as_read(subject: Subject, key: Key) -> Any:
    """In SI and with its defaults, however it was written. As written, where that is not kept."""
    found: Any = subject
    for part in key:
        try:
            found = found[part] if isinstance(found, Mapping) else getattr(found, part)
        except (KeyError, AttributeError):
            return subject.document.get(key)
    return _plain(subject, found)


def _plain(subject: Subject, value: Any) -> Any:
    if isinstance(value, Table):
        return {name: _plain(subject, inner) for name, inner in value}
    if isinstance(value, AtOxygen):
        return {"value": float(value), "o2": value.o2}
    return subject.absolute(value) if isinstance(value, Gauge) else value


def _is_same(a: Any, b: Any) -> bool:
    if isinstance(a, dict) and isinstance(b, dict):
        return a.keys() == b.keys() and all(_is_same(a[name], b[name]) for name in a)
    if isinstance(a, float) and isinstance(b, float):
        return math.isclose(a, b)
    return bool(a == b)


def _dotted(key: Key) -> str:
    return ".".join(key).removeprefix("components.")


def _by_key(document: Document, key: Key) -> str:
    """Keys that say the same thing in two ways change together."""
    return _dotted(min([key, *document.rivals(key)], key=lambda each: (each in _STAND_INS, each)))


# From the finest to the coarsest. A coarser one is taken if no mix of the two can be solved.
_GROUPINGS: tuple[Callable[[Document, Key], str], ...] = (
    _by_key,
    lambda document, key: key[1] if key[0] == "components" else _by_key(document, key),
    lambda document, key: "layout" if key[0] in _LAYOUT else _by_key(document, key),
    lambda document, key: "layout" if key[0] in _LAYOUT else key[0],
    lambda document, key: key[0] if key[0] in ("fuel", "prices", "sorbent") else "all else",
    lambda document, key: "all inputs",
)


def _causes(first: Subject, second: Subject, a: Fields, b: Fields) -> tuple[Fields, Fields]:
    """By cause: the inputs that differ, and its part of the change from `a` to `b`."""
    old, new = first.document, second.document
    differing = list(_differences(old.data, new.data))
    real = {key for key in differing if not _is_same(_as_read(first, key), _as_read(second, key))}
    bare = first.with_values(dict.fromkeys(old.data.keys() & set(_IDLE)))

    def figures(groups: dict[str, list[Key]], made: frozenset[str]) -> Vector | None:
        if len(made) in (0, len(groups)):
            return np.array(list((b if made else a).values()))
        changes = {".".join(key): new.get(key) for name in sorted(made) for key in groups[name]}
        try:
            mixed = _figures(_outcome(bare.with_values(changes)))
        except CfbsimError:
            return None
        return np.array([mixed[key] for key in a]) if mixed.keys() >= a.keys() else None

    inputs, parts = Fields(), Fields()
    for grouping in _GROUPINGS if real else ():
        groups: dict[str, list[Key]] = {}
        for key in differing:
            groups.setdefault(grouping(old, key), []).append(key)
        groups = {name: keys for name, keys in groups.items() if real.intersection(keys)}
        names = sorted(groups)
        if len(names) > _MOST_CAUSES or (rows := split(names, partial(figures, groups))) is None:
            continue
        for group, row in zip(names, rows.tolist(), strict=True):
            keys = groups[group]
            is_rivals_name = len(keys) == 1 and group == _by_key(old, keys[0])
            name = _dotted(keys[0]) if is_rivals_name else group
            parts[name] = Fields(zip(a, row, strict=True))
            inputs[name] = Fields(
                (".".join(key), copied([old.get(key), new.get(key)])) for key in keys
            )
        break
    return inputs, parts


def _significance(first: Outcome, second: Outcome, change: Fields) -> Iterator[tuple[str, Fields]]:
    """As if the two tests' errors were independent. Shared instruments make it smaller."""
    if not (isinstance(first, Evaluation) and isinstance(second, Evaluation)):
        return
    for name, key in EFFICIENCIES.items():
        if name in first.uncertainty and name in second.uncertainty:
            width = math.hypot(*(test.uncertainty[name].u95_pct for test in (first, second)))
            yield key, Fields(u95_pct=width, is_significant=abs(change[key]) > width)


def _unequal_defaults(a: Fields, b: Fields) -> Iterator[Note]:
    for label, taken, other in (("A", a, b), ("B", b, a)):
        for key in (key for key in taken if key not in other):
            yield Note(
                "only {name} takes the default of {key}, {value}; part of the change may be that",
                name=label,
                key=key.removesuffix(suffix_of(unit_of(key)[0])),
                value=taken.amount(key),
            )


def _warnings(*outcomes: Outcome) -> Iterator[Note]:
    for label, outcome in zip("AB", outcomes, strict=True):
        yield from (Note("{name}, {note}", name=label, note=note) for note in outcome.warnings)
    if defaults := [outcome.defaults for outcome in outcomes if isinstance(outcome, Result)]:
        yield from _unequal_defaults(*defaults)
    if any(isinstance(outcome, Evaluation) and not outcome.uncertainty for outcome in outcomes):
        yield Note("a test has no [uncertainty], so it is not known whether the change is real")
