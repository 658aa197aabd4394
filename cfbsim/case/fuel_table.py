"""A table of fuels, one to a row, with English or Chinese headings."""

import re
from pathlib import Path
from typing import Any, NamedTuple

from cfbsim.base import units
from cfbsim.base.errors import InputError, KeyProblem
from cfbsim.base.notes import Note
from cfbsim.combustion.deposits import AshAnalysis
from cfbsim.combustion.fuel import Fuel
from cfbsim.files.document import Data, FilePath
from cfbsim.files.numbers import read_numbers
from cfbsim.files.tables import LINE, OVERFLOW, UserTable, heading_key, read_table
from cfbsim.files.validation import validate

MOST_FUELS = 100_000

_NAMES = {
    "name": "name|fuel|fuelname|coal|sample|名称|燃料|燃料名称|煤种|煤样",
    "basis": "basis|基准|基|分析基准",
    "kind": "kind|rank",
    "C": "c|carbon|碳",
    "H": "h|hydrogen|氢",
    "O": "o|oxygen|氧",
    "N": "n|nitrogen|氮",
    "S": "s|st|sulfur|sulphur|硫|全硫",
    "Cl": "cl|chlorine|氯",
    "ash": "ash|a|灰|灰分",
    "moisture": "moisture|totalmoisture|m|mt|w|水分|全水分|全水",
    "volatiles_daf": "volatiles|volatilematter|v|vm|挥发分",
    "lhv": "lhv|ncv|qnet|lowerheatingvalue|netcalorificvalue|低位发热量|低位热值",
    "hhv": "hhv|gcv|qgr|higherheatingvalue|grosscalorificvalue|高位发热量|高位热值",
} | {oxide: oxide.lower() for oxide in AshAnalysis.model_fields}
_KEYS = {name: key for key, names in _NAMES.items() for name in names.split("|")}
_BASES = {
    name: basis
    for basis, names in {
        "daf": "daf|dryashfree|干燥无灰基",
        "ad": "ad|airdried|空气干燥基|空干基",
        "ar": "ar|asreceived|收到基",
        "dry": "dry|d|db|干燥基|干基",
    }.items()
    for name in names.split("|")
}
_TEXT_KEYS = ("name", "basis", "kind")
_NOTHING = ("", "-", "--", "—", "–", "/", "na", "n/a", "#n/a", "nan", "null", "none")
_UNIT_AT_END = re.compile(
    r"(.*?)[ _,/]*[(\[]?((?:wt ?)?%|[a-z千卡大]+[/_](?:kg|lbm?|g|千克))[)\]]?"
)


class _Heading(NamedTuple):
    key: str
    basis: str | None
    unit: str


class FuelTable(NamedTuple):
    path: Path
    written: dict[str, Data]  # by name, each as a case's [fuel] would hold it
    fuels: dict[str, Fuel]
    notes: list[Note]


def _squeezed(text: str) -> str:
    return re.sub(r"[\s_,.()\[\]-]", "", heading_key(text))


def _read_heading(heading: str) -> _Heading | None:
    """Such as "C", "Aar (%)", "Qnet,ar/(MJ/kg)", "收到基低位发热量 kJ/kg" or "收到基碳 Car"."""
    text = heading_key(heading)
    found = _UNIT_AT_END.fullmatch(text)
    name, unit = (
        (_squeezed(found[1]), found[2].replace("_", "/")) if found else (_squeezed(text), "")
    )
    return _read_name(name, unit) or _read_bilingual_name(name, unit)


def _read_bilingual_name(name: str, unit: str) -> _Heading | None:
    """Both languages must name one item. Either may give its basis."""
    latin = _read_name(re.sub(r"[^a-z\d]", "", name), unit)
    chinese = _read_name(re.sub(r"[a-z\d]", "", name), unit)
    if latin and chinese and chinese.key in (latin.key, latin.key.removesuffix("_ad")):
        return latin._replace(basis=latin.basis or chinese.basis)
    return None


def _read_name(name: str, unit: str) -> _Heading | None:
    if name in _KEYS:
        return _Heading(_KEYS[name], None, unit)
    for word, basis in _BASES.items():
        for rest in (name.removesuffix(word), name.removeprefix(word)):
            if key := _KEYS.get(rest):
                if (key, basis) == ("moisture", "ad"):
                    return _Heading("moisture_ad", None, unit)
                if key == "volatiles_daf" and basis != "daf":
                    return None
                return _Heading(key, None if key in ("moisture", "volatiles_daf") else basis, unit)
    return None


def _is_unit(text: str) -> bool:
    return bool(_UNIT_AT_END.fullmatch(heading_key(text)))


def read_fuels(path: FilePath) -> FuelTable:
    expected = "columns such as name, basis, C, H, O, N, S, ash, moisture and lhv (kJ/kg)"
    table = read_table(Path(path), lambda heading: _read_heading(heading) is not None, expected)
    if len(table.cells) > MOST_FUELS:
        raise InputError(f"{path} has more than the limit of {MOST_FUELS:,} fuels.")
    columns = _columns(table)
    numbers = read_numbers(
        table, [n for n, column in columns.items() if column.key not in _TEXT_KEYS]
    )
    ignored = [heading for n, heading in enumerate(table.headings) if heading and n not in columns]
    notes = [
        Note('{file}: the column "{name}" is not used', file=table.path.name, name=h)
        for h in ignored
    ]
    notes += table.notes
    found = FuelTable(table.path, {}, {}, notes)

    for position, row in enumerate(table.cells.iter_rows(named=True)):
        texts = {n: str(row[f"c{n}"] if row[f"c{n}"] is not None else "").strip() for n in columns}
        texts = {n: text for n, text in texts.items() if heading_key(text) not in _NOTHING}
        values = {n: numbers[n][position] for n in texts if n in numbers}
        if row[OVERFLOW]:
            cause = "has more cells than the header. Put quotes round a cell that holds a comma."
            raise InputError(f"{table.place(row[LINE])} {cause}")
        if not any(re.search(r"\d", texts[n]) for n in values):
            if not found.fuels and values and all(_is_unit(texts[n]) for n in values):
                for n in values:
                    columns[n] = columns[n]._replace(unit=texts[n].strip("()[]（）"))
            else:
                notes.append(
                    Note("{place} has no numbers and is skipped", place=table.place(row[LINE]))
                )
            continue
        written = _written_fuel(table, row[LINE], columns, texts, values)
        name = written.setdefault("name", f"line {row[LINE]}")
        if name in found.fuels:
            raise InputError(f'{table.place(row[LINE])} repeats the name "{name}". Rename one.')
        found.written[name] = written
        found.fuels[name] = _validated(table, row[LINE], written)
    if not found.fuels:
        unknown = f" These headings are not known: {', '.join(ignored)[:200]}." if ignored else ""
        raise InputError(
            f"{path} has no fuel under its header on line {table.header_line}.{unknown}"
        )
    return found


def _columns(table: UserTable) -> dict[int, _Heading]:
    has_fusion = bool({"DT", "FT"} & set(table.headings))  # then ST is the ash's softening
    known = {
        number: heading
        for number, text in enumerate(table.headings)
        if (heading := _read_heading(text)) and not (has_fusion and text == "ST")
    }
    # A laboratory gives some items on several bases. That of the carbon counts.
    basis = next((heading.basis for heading in known.values() if heading.key == "C"), None)
    on_basis = {heading.key for heading in known.values() if basis and heading.basis == basis}
    on_basis |= {"lhv", "hhv"} if on_basis & {"lhv", "hhv"} else set()
    columns: dict[int, _Heading] = {}
    for number, heading in known.items():
        if heading.key in on_basis and heading.basis not in (None, basis):
            continue
        if any(other.key == heading.key for other in columns.values()):
            place = table.place(table.header_line, number)
            raise InputError(f"{place} is a second column for {heading.key}. Remove one.")
        columns[number] = heading
    if 0 not in columns and all(column.key != "name" for column in columns.values()):
        columns[0] = _Heading("name", None, "")
    return columns


def _written_fuel(
    table: UserTable,
    line: int,
    columns: dict[int, _Heading],
    texts: dict[int, str],
    values: dict[int, Any],
) -> Data:
    written: Data = {}
    for number, text in texts.items():
        key, _, unit = columns[number]
        value: str | float = text
        if key == "basis":
            value = _BASES.get(_squeezed(text), text)
        elif key == "kind":
            value = heading_key(text)
        elif values.get(number) is not None:
            value = f"{values[number]!r} {unit}" if unit else values[number]
            if key in ("lhv", "hhv") and not unit:
                units_hint = f'as in "{key} ({units.SPECIFIC_ENERGY.metric})"'
                place = table.place(table.header_line, number)
                raise InputError(f"{place} gives no unit. Add one to the heading, {units_hint}.")
        if key in AshAnalysis.model_fields:
            written.setdefault("ash_analysis", {})[key] = value
        else:
            written[key] = value

    bases = {columns[n].basis for n in texts if columns[n].key != "ash"} | {written.get("basis")}
    ash_bases = {columns[n].basis for n in texts if columns[n].key == "ash"}
    bases |= ash_bases - {"dry"} if "daf" in bases else ash_bases
    if len(stated := sorted(basis for basis in bases if basis)) > 1:
        cause = f"mixes the bases {' and '.join(stated)}. Bring all but the moisture to one."
        raise InputError(f"{table.place(line)} {cause}")
    if stated != ["ad"]:
        written.pop("moisture_ad", None)
    return written | {"basis": stated[0] if stated else "ar"}


def _validated(table: UserTable, line: int, written: Data) -> Fuel:
    try:
        return validate(Fuel, written, ())
    except KeyProblem as problem:
        key = problem.key[-1]
        value = written.get(key, written.get("ash_analysis", {}).get(key))
        shown = "" if value is None else f" = {value}"
        raise InputError(
            f"{table.place(line)} ({written['name']}): {key}{shown} {problem}"
        ) from None
