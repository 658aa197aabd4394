"""The inputs that produced a report, with the assumed ones marked."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from cfbsim.base.notes import Name, Note, listed
from cfbsim.base.schema import Table
from cfbsim.base.version import __version__
from cfbsim.case.case import Case
from cfbsim.case.ignored import ignored_keys
from cfbsim.case.writing import defaults_of, is_assumed
from cfbsim.files.document import Document, Key
from cfbsim.plant.fans import FANS
from cfbsim.reports.content import Cell, Column, ReportTable, Term

# Keys whose values are the names of components, sensors or other keys.
_NAMING = ("paths", "inside", "lanes", "handles", "target", "size", "free", "fixed")


def case_inputs(case: Case, files: Iterable[Path]) -> ReportTable:
    fans = [(("fans", name), getattr(case.fans, name)) for name in FANS if case.fans]
    return inputs_table(case.document, [*case.tables(), *fans], files, ignored_keys(case))


def inputs_table(
    document: Document,
    schemas: Iterable[tuple[Key, Table]],
    files: Iterable[Path],
    ignored: Collection[str] = (),
) -> ReportTable:
    fitted = set(document.get(("calibrated", "parameters")) or ())
    by_key = dict(schemas)
    defaults = {key: defaults_of(schema) for key, schema in by_key.items()}
    rows: list[list[Cell]] = []
    for table, written in _tables(document.data):
        for name, value in (written | defaults.get(table, {})).items():
            key, status = (*table, name), None
            dotted = ".".join(key).removeprefix("components.")
            if dotted in ignored:
                if name not in written:
                    continue
                status = Note("ignored")
            elif name not in written:
                status = Note("assumed") if is_assumed(by_key[table], name) else Note("default")
            elif document.is_overridden(key):
                status = Note("set")
            elif dotted in fitted:
                status = Note("fitted")
            elif document.is_assumed(key):
                status = Note("assumed")
            rows.append(input_row(key, [value], status))
    names = ", ".join(dict.fromkeys(file.name for file in files))
    return ReportTable(
        Note("Inputs and assumptions"),
        list(map(Column, (Note("Table"), Note("Key"), Note("Value"), Note("Remark")))),
        rows,
        [
            Note(
                "From {files}, by cfbsim {version}. cfbsim is not certified.",
                files=names,
                version=__version__,
            )
        ],
        Note("Inputs"),
    )


def input_row(key: Key, values: Iterable[object], status: Cell = None) -> list[Cell]:
    """The table, the key, its value or its values before and after, and a remark."""
    *table, _ = key
    parts = (_key(key[: number + 1]) for number in range(len(table)))
    return [listed(parts, "."), _key(key), listed((_value(key, v) for v in values), " → "), status]


def _key(key: Key) -> str:
    name, within = key[-1], key[-2:-1]
    if within in (("blend",), ("parts",)):
        return name
    if "." in name or within in ((), ("components",), ("controls",)):
        return Name(name)
    return Term(name, "components" if key[0] == "components" else key[-2])


def _value(key: Key, value: object) -> str:
    if isinstance(value, Mapping):
        pairs = (
            listed([_key((*key, name)), _value((*key, name), item)], ": ")
            for name, item in value.items()
        )
        return listed(["{", listed(pairs, ", "), "}"], "")
    if isinstance(value, list | tuple):
        return listed(["[", listed((_value(key, item) for item in value), ", "), "]"], "")
    if not isinstance(value, str) or key[-1] == "name":
        return "–" if value is None else str(value)
    if key[0] in _NAMING or key[-1] in _NAMING:
        return Name(value)
    return Term(value.replace("degC", "°C").replace("degF", "°F"), key[-1])


def _tables(data: Mapping[str, Any]) -> Iterator[tuple[Key, dict[str, Any]]]:
    for name, table in data.items():
        if name in ("components", "controls"):
            yield from (((name, inner), keys) for inner, keys in table.items())
        elif isinstance(table, dict) and name != "calibrated":
            inner = FANS if name == "fans" else ()
            yield (name,), {key: value for key, value in table.items() if key not in inner}
            yield from (((name, fan), table.get(fan, {})) for fan in inner)
