"""A case: one boiler at one operating point."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from cfbsim.base.errors import InputError
from cfbsim.base.notes import Note
from cfbsim.case.building import build
from cfbsim.case.contents import Contents
from cfbsim.case.fitted_fuel import with_fitted_fuel
from cfbsim.case.fuels.changes import with_changes
from cfbsim.case.moving import after_changes, after_extending, is_same_load
from cfbsim.case.relative import absolute_value, is_relative
from cfbsim.case.tables import RULES
from cfbsim.files.document import Document, FilePath, read_document


@dataclass(frozen=True, eq=False)
class Case(Contents):
    """A validated, immutable case in SI. Get one from `load_case`."""

    def with_values(self, values: Mapping[str, object]) -> "Case":
        """A copy with dotted keys set to values as a file would hold them. None removes a key.

        A value may also be a change to the present one: "+15%", "*1.15" or "+=5 K". At another
        operating point the copy has no readings but those among `values`.
        """
        return self._moved(values, values)

    def _moved(self, values: Mapping[str, object], together: Iterable[str]) -> "Case":
        changed = set(map(self.full_key, together))
        document, left = after_changes(self.document, self._with(values), changed, self.left_behind)
        return build(Case, document, self, left)

    def _with(self, values: Mapping[str, object]) -> Document:
        changes = {self.full_key(key): self.written(key, value) for key, value in values.items()}
        return with_changes(self.document, changes)

    def __reduce__(self) -> tuple[Any, ...]:
        return build, (Case, self.document, None, self.left_behind)

    def written(self, dotted: str, value: object) -> object:
        """A value as a file would hold it, if it is a change to the present one."""
        if not is_relative(value) or not (declared := self.quantity(dotted)):
            return value
        return absolute_value(
            Note("{place}: {fault}", place=self.document.path, fault=dotted),
            declared,
            self.present(dotted),
            value,
        )


def load_case(path: FilePath, values: Mapping[str, object] | None = None) -> Case:
    """Read a case file, with `values` set as in `Case.with_values`. Raises InputError."""
    document, values = read_case_document(path), values or {}
    components = document.data.get("components")
    names = components if isinstance(components, dict) else ()
    keys = {document.split(key): value for key, value in _plain(values).items()}
    changes = {("components", *key) if key[0] in names else key: v for key, v in keys.items()}
    document, left = after_changes(document, with_changes(document, changes), changes, None)
    return _with_relative(build(Case, document, None, left), values)


def read_case_document(path: FilePath, text: str | None = None) -> Document:
    return with_fitted_fuel(after_extending(read_document(path, RULES, text)))


def with_settings(case: Case, values: Mapping[str, object]) -> Case:
    """As `--set` does it: a change such as "+5%" counts after the other values."""
    return _with_relative(case.with_values(_plain(values)), values)


def _plain(values: Mapping[str, object]) -> dict[str, object]:
    return {key: value for key, value in values.items() if not is_relative(value)}


def _with_relative(case: Case, values: Mapping[str, object]) -> Case:
    relative = {key: value for key, value in values.items() if is_relative(value)}
    return case._moved(relative, values) if relative else case


def amended(case: Case, values: Mapping[str, object]) -> Case:
    """As `with_values`, for values that describe the same operating point better."""
    return build(Case, case._with(values), case, case.left_behind)


def as_measured(case: Case, at_any_load: bool = False) -> Case:
    """With the readings that it left behind: who fits to them has corrected their point."""
    left, document = case.left_behind, case.document
    if not left or not left.readings:
        return case
    if not is_same_load(left.load, document):
        if case.measured:
            return case
        if not at_any_load:
            fault = Note(
                "is another load than the {flow} at which [measured] was read. Set this load's "
                "readings along with it, or leave it as it was.",
                flow=left.load[1],
            )
            raise InputError(document.explain(("operating", case.operating.load_key), fault))
    name = case.name if document.is_overridden(("name",)) else left.name
    regained = {"name": name, "measured": left.readings | document.data.get("measured", {})}
    return build(Case, replace(document, data=document.data | regained), case)


def case_of(document: Document) -> Case:
    return build(Case, document)


def as_case(case: Case | FilePath) -> Case:
    return case if isinstance(case, Case) else load_case(case)
