"""One boiler from one starting point, and the answer to each kind of request."""

import hashlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import jinja2

from cfbsim.base.fields import Fields
from cfbsim.base.notes import Note
from cfbsim.base.units import NUMBER, Amount, difference_of
from cfbsim.base.version import __version__
from cfbsim.case.case import Case, with_settings
from cfbsim.case.examples import examples_folder
from cfbsim.case.fuels.replacing import read_fuels_for
from cfbsim.case.writing import show
from cfbsim.reports.caveats import caveats
from cfbsim.reports.figures import plot, schematic
from cfbsim.reports.figures.diagram.sheet import lettering, name_of
from cfbsim.reports.style import Style
from cfbsim.results.result import Result, solve
from cfbsim.web.controls import FOULING, Controls, readings

_HERE = Path(__file__).parent
_NONE = "–"

_WORDS = {
    "subtitle": Note("Move a control, and the boiler is solved again."),
    "start": Note("At the start"),
    "load": Note("Load"),
    "of_rating": Note("Of the rated steam flow"),
    "fuel": Note("Fuel"),
    "second_fuel": Note("Blend with"),
    "blend": Note("Its share, by mass"),
    "own_fuel": Note("As in the case"),
    "examples": Note("The listed fuels and their prices are examples. Give yours with --fuels."),
    "air": Note("Air"),
    "excess_air": Note("Excess air ratio"),
    "primary_air": Note("Primary air share"),
    "following": Note("Until you move them, these follow the case at each load."),
    "fouling": Note("Fouling"),
    "loss": Note("The loss of heat transfer since the start. Below 0 is cleaner."),
    "undo": Note("Back to the start"),
    "save": Note("Save the case"),
    "new": Note("new"),
    "cleared": Note("cleared"),
    "unchecked": Note("not checked"),
    "unreachable": Note("cfbsim does not answer. Start cfbsim serve again, then move a control."),
}


def _figures(result: Result) -> dict[str, Amount | None]:
    graph, heat = result.case.graph, result.efficiency
    figures: dict[str, Amount | None] = {}
    if not graph.is_section:
        furnace = result.components[result.case.paths.gas[0]]
        figures[Note("Bed temperature")] = furnace.amount("bed_C")
    if graph.routes["steam"]:
        figures[Note("Steam temperature")] = result.steam.amount("temperature_C")
        figures[Note("Spray")] = result.steam.amount("spray_kg_s")
    if graph.routes["reheat"]:
        figures[Note("Reheat temperature")] = result.reheat.amount("temperature_C")
    return figures | {
        Note("Exit gas temperature"): result.exit_gas.amount("temperature_C"),
        Note("Efficiency, DL/T 964"): heat.dlt964.amount("gross_pct"),
        Note("Efficiency, ASME, HHV"): heat.asme_ptc4.hhv.amount("fuel_pct"),
        Note("Fuel"): Fields(fuel_kg_s=result.fuel_kg_s).amount("fuel_kg_s"),
        Note("Cost per tonne of steam"): result.cost.amount("per_t_steam"),
        Note("Warnings"): Amount(len(result.warnings), NUMBER, 0),
    }


def _subject(warning: str) -> tuple[object, ...]:
    """What a warning is about, without its numbers."""
    if not isinstance(warning, Note):
        return (warning,)
    return warning.template, *(value for value in warning.values.values() if isinstance(value, str))


class Session:
    def __init__(self, case: Case, style: Style, fuels: Path | None = None) -> None:
        self.case, self.style = case, style
        self._table = read_fuels_for(case, fuels or examples_folder() / "fuels.csv", case.is_priced)
        self._has_example_fuels = fuels is None
        self._start = solve(case)
        self._controls = Controls(self._start, self._table.written)
        self._figures = _figures(self._start)
        crossed = (check for check in self._start.solution.verdicts if check.is_crossed)
        self._limits = {_subject(check.note()): check.name for check in crossed}
        self._schematic = schematic.draw(self._start, style)
        # The same after a restart, unless an open page would then show something else.
        served = repr((__version__, style, show(case), self._table.written))
        self.tag = f'"{hashlib.sha256(served.encode(errors="replace")).hexdigest()}"'

    @property
    def notes(self) -> list[Note]:
        """On how the table of fuels was read."""
        return self._table.notes

    def solve(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """As `run --json` with `--set`."""
        return solve(with_settings(self.case, values)).to_dict()

    def changed_case(self, moved: Mapping[str, Any]) -> dict[str, Any]:
        case = self.case.with_values(self._controls.values(moved))
        return {"file": f"{case.document.path.stem}_changed.toml", "text": show(case)}

    def view(self, moved: Mapping[str, Any]) -> dict[str, Any]:
        """All the text of the page that follows the controls."""
        values = self._controls.values(moved)
        result = solve(self.case.with_values(values))
        return {
            "set": values,
            "title": self.style.cell(result.case.name),
            "readings": readings(result),
            "figures": [self._beside_start(*figure) for figure in _figures(result).items()],
            "warnings": self._warnings(result),
            "caveats": [self.style.cell(note) for note in self._caveats(result, moved)],
            "labels": lettering(self._schematic.sheet, result, self.style),
        }

    def _beside_start(self, title: str, now: Amount | None) -> tuple[str, str]:
        """A figure, and its change unless that is too small to show."""
        start = self._figures[title]
        if not now or not start:
            return self.style.cell(now) or _NONE, ""
        change = Amount(now.value - start.value, difference_of(now.kind), now.places)
        digits = self.style.cell(change)
        signed = digits.replace("-", "−") if change.value < 0 else f"+{digits}"
        return self.style.cell(now), signed if float(digits) else ""

    def _warnings(self, result: Result) -> list[tuple[str, str]]:
        """Each with its state: "new", "cleared", "unchecked", or "" if the start has it too."""
        before, now = (set(map(_subject, point.warnings)) for point in (self._start, result))
        found = [(note, "" if _subject(note) in before else "new") for note in result.warnings]
        unchecked = {check.name for check in result.solution.verdicts if check.is_unchecked}
        for note in self._start.warnings:
            limit = self._limits.get(_subject(note))
            # A remark on the analysis is not cleared by blending it, or by burning another fuel.
            if _subject(note) not in now and (limit or not note.startswith("fuel:")):
                found.append((note, "unchecked" if limit in unchecked else "cleared"))
        return [(self.style.cell(warning), state) for warning, state in found]

    def _caveats(self, result: Result, moved: Mapping[str, Any]) -> Iterator[Note]:
        for name in self._controls.unpriced(moved) if self.case.is_priced else ():
            yield Note("{name} has no price, so there is no cost.", name=name)
        yield from caveats(result.not_checked, result.defaults)

    def page(self) -> str:
        templates = jinja2.Environment(
            loader=jinja2.ChoiceLoader(
                [jinja2.FileSystemLoader(_HERE), jinja2.PackageLoader("cfbsim.reports")]
            ),
            autoescape=True,
            trim_blocks=True,
            lstrip_blocks=True,
            undefined=jinja2.StrictUndefined,
        )
        controls, say = self._controls, self.style.cell
        return templates.get_template("live.html").render(
            case=self.case,
            say=say,
            language=self.style.language,
            font=plot.FONT,
            words={name: say(note) for name, note in _WORDS.items()},
            figures=self._figures,
            sliders=controls.sliders,
            surfaces={FOULING + name: name_of(name, self.style) for name in controls.surfaces},
            fuels=list(self._table.written),
            has_example_fuels=self._has_example_fuels,
            schematic=self._schematic,
            start=self.view({}),
            tag=self.tag,
        )

    def script(self) -> str:
        return (_HERE / "live.js").read_text(encoding="utf-8")
