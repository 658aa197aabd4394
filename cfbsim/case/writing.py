"""Writes cases back as TOML."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path

from cfbsim.base.errors import InputError, KeyProblem
from cfbsim.base.schema import Table
from cfbsim.case.calibration import Calibrated
from cfbsim.case.case import Case, as_case, read_case_document
from cfbsim.case.ignored import ignored_keys
from cfbsim.case.tables import TOP_KEYS
from cfbsim.files.document import Data, Document, FilePath, Key
from cfbsim.files.toml_writing import dump, relative_path

_TABLES_OF_TABLES = ("components", "controls")


def show(case: Case | FilePath) -> str:
    """The case as one self-contained TOML text: files merged, defaults written out and marked."""
    case = as_case(case)
    data = case.document.data
    schemas = dict(case.tables())
    comments, ignored = _marks(case.document), ignored_keys(case)

    def completed(key: Key, written: Data) -> Data:
        defaults = _stateable_defaults(schemas[key]) if key in schemas else {}
        defaults = {name: v for name, v in defaults.items() if f"{key[-1]}.{name}" not in ignored}
        for name in defaults:
            comments[(*key, name)] = (
                "assumed default" if is_assumed(schemas[key], name) else "default"
            )
        return written | defaults

    resolved: Data = {"name": case.name}
    for name in TOP_KEYS[1:]:
        written = data.get(name, {})
        if name in _TABLES_OF_TABLES:
            table = {inner: completed((name, inner), written[inner]) for inner in written}
        else:
            table = completed((name,), written)
        if table or name in data:
            resolved[name] = table
    return to_toml(resolved, comments)


def case_file(case: Case, folder: Path, heading: str, comments: Mapping[Key, str] = {}) -> str:
    """A file for `folder` that loads as `case`. It extends the case's own file if that does it.

    It does not if a key was removed, if there is no such file, or if that has been edited since.
    """
    document, title = case.document, {"name": case.name}
    comments = {**_marks(document), **comments}
    extends = {"extends": [relative_path(document.files[-1], folder)]}
    text = to_toml(extends | title | document.changes | title, comments, heading)
    with suppress(InputError):
        saved = read_case_document(folder / "the saved case", text)
        then, now = (
            {layer.text for layer in part} for part in (document.layers, saved.layers[:-1])
        )
        if then == now and saved.data == document.data | title:
            return text
    return to_toml(title | document.data | title, comments, heading)


def _marks(document: Document) -> dict[Key, str]:
    """The comments that mean something: "assumed" widens intervals, and a "default" is stated."""

    def within(table: Data, *outer: str) -> Iterator[tuple[Key, str]]:
        for name, value in table.items():
            key = (*outer, name)
            if len(key) > 1 + (key[0] in _TABLES_OF_TABLES):
                if document.is_assumed(key):
                    yield key, "assumed default" if document.is_default(key, value) else "assumed"
                elif document.is_default(key, value):
                    yield key, "default"
            if isinstance(value, dict):
                yield from within(value, *key)

    return dict(within(document.data))


def is_assumed(table: Table, name: str) -> bool:
    """Whether the key's default is a guess."""
    return name in table.quantities() and table.quantities()[name].is_assumed


def defaults_of(table: Table) -> Data:
    given, quantities = table.model_fields_set, table.quantities()
    displaced = {key for pair in table.alternatives if given & set(pair) for key in pair}
    return {
        name: quantities[name].default if name in quantities else value
        for name, value in table
        if name not in given | displaced
        and value not in (None, "", (), {})
        and not isinstance(value, Table)
        and not isinstance(table, Calibrated)
    }


def _stateable_defaults(table: Table) -> Data:
    """A default can lie where no stated value may, as a damper's setting below its minimum."""
    defaults = {}
    for name, default in defaults_of(table).items():
        with suppress(KeyProblem):
            table.model_copy(update={name: getattr(table, name)}).check()
            defaults[name] = default
    return defaults


def to_toml(data: Data, comments: Mapping[Key, str], heading: str = "") -> str:
    return dump(data, comments, heading, _TABLES_OF_TABLES)
