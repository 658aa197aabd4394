"""Writes the reference pages from the schemas: `make docs`. A test checks that they are current."""

import inspect
from collections.abc import Iterator
from pathlib import Path
from typing import Literal, get_args, get_origin

from cfbsim.base import units
from cfbsim.base.schema import Table
from cfbsim.case.components import ROLES
from cfbsim.case.controls import Control, SulfurControl
from cfbsim.case.tables import TABLES
from cfbsim.combustion.deposits import AshAnalysis
from cfbsim.combustion.fuel import Fuel, FuelPart
from cfbsim.components.registry import BY_TYPE
from cfbsim.components.surface import Surface
from cfbsim.plant.dynamics import Tuning
from cfbsim.plant.fans import Fan
from cfbsim.plant.operating import SlidingPressure
from cfbsim.studies.field_test import schema as field_test
from cfbsim.studies.history import tags
from cfbsim.studies.transient import recording, scenario

DOCS = Path(__file__).parents[1] / "docs" / "reference"
MARK = "<!-- Below this line, `make docs` writes the page from the schema. -->"


def _row(schema: type[Table], name: str) -> str:
    field, declared = schema.model_fields[name], schema.quantities().get(name)
    default, allowed = field.default, ""
    if declared:
        default, allowed = declared.default, f"{declared.low} to {declared.high}"
    elif limits := [getattr(m, "ge", getattr(m, "le", None)) for m in field.metadata]:
        allowed = " to ".join(str(limit) for limit in limits if limit is not None)
    for candidate in (field.annotation, *get_args(field.annotation)):
        if get_origin(candidate) is Literal:
            allowed = ", ".join(f"`{word}`" for word in get_args(candidate))
    shown = (
        "required"
        if field.is_required()
        else ""
        if isinstance(default, Table) or (default in (None, "", (), [], {}) and default != 0)
        else default
    )
    shown = ", ".join(shown) if isinstance(shown, tuple) else shown
    if declared and declared.is_assumed:
        shown = f"{shown}, assumed"
    return f"| `{name}` | {field.description} | {allowed} | {shown} |"


def _section(title: str, schema: type[Table], inherited: type[Table] = Table) -> Iterator[str]:
    yield from (f"### {title}", "", inspect.getdoc(schema) or "", "")
    shared = {_row(inherited, name) for name in inherited.model_fields if name != "type"}
    rows = [_row(schema, name) for name in schema.model_fields if name != "type"]
    yield from ("| Key | Meaning | Allowed | Default |", "|---|---|---|---|")
    yield from (row for row in rows if row not in shared)
    yield ""


def case_reference() -> Iterator[str]:
    yield "## Tables\n"
    for name, schema in TABLES.items():
        yield from _section(f"`[{name}]`", schema)
    yield from _section("`[fuel.ash_analysis]`", AshAnalysis)
    yield from _section("`[fuel.parts.NUMBER]`", FuelPart)
    yield from _section("A fan, such as `fans.primary`", Fan)
    yield from _section("`load_curves.steam_pressure`", SlidingPressure)
    yield from _section("`[dynamics.tuning.NAME]`", Tuning)
    yield from _section("`[controls.NAME]`", Control)
    yield from _section('A control with `target = "exit_gas.so2"`', SulfurControl)
    yield "## Components\n"
    yield "Each of these words may stand as a `type`. It has the keys of the type beside it.\n"
    yield from ("| Word | Type | Must be on the path |", "|---|---|---|")
    for word, (kind_name, paths) in ROLES.items():
        yield f"| `{word}` | `{kind_name}` | {' or '.join(f'`{path}`' for path in paths)} |"
    yield "\nA word for a `tube_bank` means a `panel` if its `inside` names the furnace.\n"
    yield from _section("Keys of every surface", Surface)
    for name, kind in BY_TYPE.items():
        is_surface = issubclass(kind, Surface)
        title = f'`type = "{name}"`' + (", a surface" if is_surface else "")
        yield from _section(title, kind, Surface if is_surface else Table)
    yield "## Units\n\nLetter case, spaces and brackets do not matter.\n"
    yield from ("| Quantity | Units |", "|---|---|")
    kinds = {kind.name: kind for kind in vars(units).values() if isinstance(kind, units.Kind)}
    for kind in kinds.values():
        if kind not in (units.NUMBER, units.MONEY):
            names = ", ".join(f"`{names.split('|')[0]}`" for names in kind.spellings)
            yield f"| {kind.name} | {names} |"


def test_reference() -> Iterator[str]:
    yield "## Tables\n"
    for name, schema in field_test.TABLES.items():
        yield from _section(f"`[{name}]`", schema, Fuel if name == "fuel" else Table)


def tag_reference() -> Iterator[str]:
    yield "## Keys of a tag file\n"
    schemas = {f"`[{name}]`": schema for name, schema in tags.TABLES.items()}
    for title, schema in (schemas | {"A tag": tags.Tag}).items():
        yield from _section(title, schema)


def scenario_reference() -> Iterator[str]:
    yield "## Keys of a scenario\n"
    yield from _section("At the top", scenario.Settings)
    yield from _section("`[[changes]]`", scenario.Change)
    yield from _section("`[table]`", recording.Source)


PAGES = {
    "case.md": case_reference,
    "test-file.md": test_reference,
    "tag-file.md": tag_reference,
    "scenario-file.md": scenario_reference,
}


def page(name: str) -> str:
    introduction = (DOCS / name).read_text(encoding="utf-8").split(MARK)[0]
    return "\n".join([introduction + MARK, "", *PAGES[name]()]).rstrip() + "\n"


if __name__ == "__main__":
    for name in PAGES:
        (DOCS / name).write_text(page(name), encoding="utf-8")
