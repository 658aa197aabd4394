"""A case's readings and title belong to one operating point, and do not follow it to another."""

import math
import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from cfbsim.base.errors import ValueProblem
from cfbsim.base.schema import Quantity
from cfbsim.base.units import Gauge
from cfbsim.case.tables import LOAD_KEYS, TABLES
from cfbsim.combustion.fuel import PARTICLE_KEYS
from cfbsim.files.document import Data, Document, Key

LOAD_TOLERANCE = 0.05  # a steam flow this near may be a corrected meter, and not another load

Load = tuple[str, object]  # the key of [operating] that gives it, and its value as written

_POINT: dict[str, Iterable[str]] = {
    "operating": TABLES["operating"].quantities(),
    "fuel": [
        "basis",
        "blend",
        "blend_by",
        *TABLES["fuel"].quantities().keys() - {"price", *PARTICLE_KEYS},
    ],
    "sorbent": ["calcium_ratio"],
}

# A load wherever it stands, or a later part of the title that speaks of a point.
_BREAK = ",;:(，；：（–—"
_ABOUT_THE_POINT = re.compile(
    r"\d[\d.]*\s*[%％]|(?:满|半|低|高|部分|额定|最低)负荷"
    r"|(?<![a-z])(?:(?:full|part|half|low|minimum|rated)[ _-]load|[bt]?mcr|ecr)(?![a-z])"
    rf"|(?:[{_BREAK}]|\s(?:-|at|on|with|burning)(?=\s))[^{_BREAK}]*?"
    r"(?:[%％]|\d\s*(?:t/h|kg/s|k?lb/h|mw)|负荷|工况|试验|实测|设计|煤"
    r"|(?<![a-z])(?:load|design|test|reading|measured|coal|lignite|fuel))",
    re.IGNORECASE,
)
_LONGEST_TITLE = 300  # that is searched


class LeftBehind(NamedTuple):
    """What a case had at the point that it was moved from, as a file holds it."""

    load: Load
    name: str
    readings: Data


def title_of(document: Document) -> str:
    return str(document.data.get("name") or document.path.stem)


def boiler_title(document: Document) -> str:
    """The title up to where it speaks of an operating point; or else the boiler's rating."""
    return _shortened(title_of(document), str(document.get(("boiler", "rated_steam_flow"))))


@lru_cache(maxsize=16)
def _shortened(title: str, rating: str) -> str:
    found = _ABOUT_THE_POINT.search(title[:_LONGEST_TITLE].replace(rating, "_" * len(rating)))
    if not found:
        return title
    return title[: found.start()].rstrip(f"{_BREAK} _-@") or rating


def _load_in(data: Data, document: Document) -> Load | None:
    """Of a file, or of all the `document`. In a section, the fuel does not say what the load is."""
    keys = LOAD_KEYS if document.rivals(("operating", "steam_flow")) else LOAD_KEYS[:1]
    table = _table(data, "operating")
    return next(((key, table[key]) for key in keys if table.get(key)), None)


def is_same_load(load: Load, document: Document) -> bool:
    """A steam flow and a fuel flow count as different loads, since only a solve could tell."""
    key, flow = load
    declared = TABLES["operating"].quantities()[key]
    return _is_near(declared, flow, document.get(("operating", key)), LOAD_TOLERANCE)


def is_at_load_of_targets(document: Document) -> bool:
    """A case keeps its targets at any load, since `size` may be asked to meet them there."""
    flow = own_flow = None
    for layer in document.layers:
        flow = _load_in(layer.data, document) or flow
        own_flow = flow if "targets" in layer.data else own_flow
    is_set = any(key[0] == "targets" for key in document.overridden)
    return is_set or not own_flow or is_same_load(own_flow, document)


def after_changes(
    before: Document, after: Document, changed: Collection[Key], left: LeftBehind | None
) -> tuple[Document, LeftBehind | None]:
    """At another point, `after` keeps only the readings and the title that were `changed` too."""

    def untouched(readings: Data) -> Data:
        if ("measured",) in changed:
            return {}
        return {
            name: entry for name, entry in readings.items() if ("measured", name) not in changed
        }

    left = left and left._replace(readings=untouched(left.readings))
    if all(_is_same(table, before, after) for table in _POINT):
        return after, left
    if stale := untouched(_table(after.data, "measured")):
        left = LeftBehind(
            _load_in(before.data, before) or ("steam_flow", None), title_of(before), stale
        )
    return _without(after, stale, ("name",) not in changed), left


def after_extending(document: Document) -> Document:
    """Without the readings and the title that it inherits from files about another load."""
    is_stale: dict[str, bool] = {}
    is_title_stale, flow = False, None
    for layer in document.layers:
        own_flow = _load_in(layer.data, document)
        flow = own_flow or flow
        is_elsewhere = bool(
            flow and (own_flow or layer.extends) and not is_same_load(flow, document)
        )
        is_stale |= dict.fromkeys(_table(layer.data, "measured"), is_elsewhere)
        is_title_stale = is_elsewhere if "name" in layer.data else is_title_stale
    return _without(document, [name for name in is_stale if is_stale[name]], is_title_stale)


def _without(document: Document, readings: Collection[str], title: bool) -> Document:
    data = dict(document.data)
    if readings and isinstance(measured := data.get("measured"), dict):
        data["measured"] = {name: entry for name, entry in measured.items() if name not in readings}
        if not data["measured"]:
            del data["measured"]
    if title and (shorter := boiler_title(document)) != title_of(document):
        data["name"] = shorter
    return replace(document, data=data)


def _table(data: Data, name: str) -> Data:
    """Nothing has been validated yet."""
    table = data.get(name)
    return table if isinstance(table, dict) else {}


def _is_same(table: str, before: Document, after: Document) -> bool:
    old, new = _table(before.data, table), _table(after.data, table)
    declared = TABLES[table].quantities()
    return old is new or all(
        old.get(name) == new.get(name)
        or (name == "bed_pressure_drop" and (name in old) != (name in new))  # another furnace model
        or (name in declared and _is_near(declared[name], old.get(name), new.get(name), 1e-6))
        for name in _POINT[table]
    )


def _is_near(declared: Quantity, one: object, other: object, tolerance: float) -> bool:
    with suppress(ValueProblem):  # the schema will name it
        a, b = (declared.read(declared.default if each is None else each) for each in (one, other))
        return isinstance(a, Gauge) == isinstance(b, Gauge) and math.isclose(
            a, b, rel_tol=tolerance
        )
    return False
