"""The heat-balance diagram of a result, as templates/schematic.html draws it."""

from typing import NamedTuple

from cfbsim.base.notes import Note
from cfbsim.reports.figures.diagram.layout import lay_out
from cfbsim.reports.figures.diagram.sheet import Sheet, lettering
from cfbsim.reports.style import Style
from cfbsim.results.result import Result


class Schematic(NamedTuple):
    sheet: Sheet
    texts: list[str]  # one for each of the sheet's labels
    remarks: list[str]
    title: str = Note("Heat balance")
    hint: str = Note("Drag sideways to see the whole diagram.")


def draw(result: Result, style: Style) -> Schematic:
    sheet = lay_out(result)
    remarks: list[str] = [Note("Each coil shows its inlet above and its outlet below.")]
    if any(map(result.case.graph.boils, result.components)):
        remarks.append(Note("Of the drum's circulating water, only the part that boils is shown."))
    return Schematic(sheet, lettering(sheet, result, style), remarks)
