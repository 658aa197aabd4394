"""Lays out a boiler from its graph: furnace and solids loop on the left, back pass on the right."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from cfbsim.base.notes import Name, Note
from cfbsim.reports import labels
from cfbsim.reports.figures import plot
from cfbsim.reports.style import Style
from cfbsim.results.result import Result

WIDTH = 980
_TOP, _LINE, _PADDING, _GAP = 46, 17, 9, 30
_FURNACE, _CYCLONE, _BACK_PASS = (10, 250), (305, 215), (590, 380)  # left edge and width
_CHARACTER = 6.6


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float
    taper: float = 0.0  # the height of a cone below it


class Label(NamedTuple):
    x: float
    y: float
    text: str
    colour: str = plot.INK
    anchor: str = "start"
    is_bold: bool = False


class Arrow(NamedTuple):
    points: list[tuple[float, float]]
    is_solids: bool = False


class Chain(NamedTuple):
    """A fluid's path: its inlet temperature, and each component with what leaves it."""

    title: str
    colour: str
    inlet: str
    links: list[tuple[str, str]]


@dataclass
class Schematic:
    boxes: list[Box] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    arrows: list[Arrow] = field(default_factory=list)
    chains: list[Chain] = field(default_factory=list)
    width: float = WIDTH
    height: float = 0.0


def draw(result: Result, style: Style) -> Schematic:
    return _Draughtsman(result, style).draw()


def _fitted(text: str, width: float) -> str:
    """`text`, cut short if it would be wider than `width`."""
    used = 0.0
    for position, character in enumerate(text):
        used += _CHARACTER * (1.9 if unicodedata.east_asian_width(character) in "WF" else 1)
        if used > width:
            return text[: max(position - 1, 1)] + "…"
    return text


class _Draughtsman:
    def __init__(self, result: Result, style: Style) -> None:
        self.result, self.style, self.graph = result, style, result.case.graph
        self.drawing = Schematic()

    def draw(self) -> Schematic:
        route = list(self.result.case.paths.gas)
        bottom, left = 0.0, (WIDTH - _BACK_PASS[1]) / 2
        if "bed_C" in self.result.components[route[0]]:
            bottom, left = self._solids_loop(route.pop(0), route.pop(0)), _BACK_PASS[0]
        self.drawing.height = max(bottom, self._back_pass(route, left)) + 10
        self.drawing.chains = [
            self._chain(path, names) for path, names in self.graph.routes.items() if names
        ]
        return self.drawing

    def _amount(self, name: str, key: str, decimals: int | None = 0) -> str:
        amount = self.result.components[name].amount(key, decimals)
        return amount.text(self.style.is_us) if amount else ""

    def _zone(
        self, host: str, x: float, y: float, width: float, taper: float = 0.0, height: float = 0.0
    ) -> float:
        """A box with two lines for each of its surfaces. Returns its lower edge."""
        line = y + _PADDING + _LINE - 4
        for name in (host, *self.graph.guests.get(host, ())):
            fields, title = self.result.components[name], self.style.cell(Name(name))
            self.drawing.labels.append(
                Label(x + _PADDING, line, _fitted(title, width - 50), is_bold=True)
            )
            if position := self._amount(name, "position_pct"):
                self.drawing.labels.append(
                    Label(x + width - _PADDING, line, position, anchor="end")
                )
            line += _LINE
            if fields.path:
                colour = plot.PATH_COLOURS.get(fields.path, plot.AIR_COLOUR)
                fluid = self._amount(name, "fluid_out_C")
                if not self.graph.boils(name):
                    fluid = f"{self._amount(name, 'fluid_in_C').split()[0]} → {fluid}"
                self.drawing.labels.append(Label(x + _PADDING, line, fluid, colour))
                duty = self._amount(name, "duty_kW", 1)
                self.drawing.labels.append(Label(x + width - _PADDING, line, duty, anchor="end"))
                line += _LINE + 2
        height = max(height, line - y - _LINE + _PADDING + 2)
        self.drawing.boxes.append(Box(x, y, width, height, taper))
        return y + height + taper

    def _placed(self, place: str) -> list[str]:
        return [name for name, part in self.graph.components.items() if part.place == place]

    def _gas_label(self, name: str, x: float, y: float, anchor: str = "start") -> None:
        self.drawing.labels.append(
            Label(x, y, self._amount(name, "gas_out_C"), plot.RED, anchor, True)
        )

    def _solids_loop(self, furnace: str, cyclone: str) -> float:
        (left, width), (x, cyclone_width) = _FURNACE, _CYCLONE
        leg, arrows = x + cyclone_width / 2, self.drawing.arrows
        y = self._zone(cyclone, x, _TOP, cyclone_width, taper=60, height=70)
        flow = self.result.solids.amount("circulation_kg_s", 0).text(self.style.is_us)
        self.drawing.labels.append(Label(leg + 8, y + 18, flow, plot.ORANGE))
        exchangers = self._placed("solids")
        # With exchangers, the leg runs down their left side and a collector down their right.
        down, collector, turn = x - 22 if exchangers else leg, x + cyclone_width + 22, y + 28
        start, y, outlets = y, turn, []
        for name in exchangers:
            top, y = y + 14, self._zone(name, x, y + 14, cyclone_width)
            outlets.append((collector, (top + y) / 2))
            arrows.append(Arrow([(down, (top + y) / 2), (x, (top + y) / 2)], is_solids=True))
            arrows.append(Arrow([(x + cyclone_width, (top + y) / 2), outlets[-1]], is_solids=True))
        bottom = self._zone(furnace, left, _TOP, width, taper=70, height=max(300, y - _TOP))
        inlet = left + width * 0.83, bottom - 40
        arrows.append(
            Arrow(
                [(leg, start), (leg, turn), (down, turn), (down, inlet[1]), inlet], is_solids=True
            )
        )
        if exchangers:
            arrows.append(
                Arrow([outlets[0], (collector, inlet[1]), (down, inlet[1])], is_solids=True)
            )
        bed = f"{self.style.cell(Note('Bed'))} {self._amount(furnace, 'bed_C')}"
        self.drawing.labels.append(
            Label(left + width / 2, bottom - 40, bed, plot.RED, "middle", True)
        )
        arrows.append(Arrow([(left + width, _TOP + 25), (x, _TOP + 25)]))
        self._gas_label(furnace, (left + width + x) / 2, _TOP - 6, "middle")
        middle = _BACK_PASS[0] + _BACK_PASS[1] / 2
        arrows.append(Arrow([(leg, _TOP), (leg, 20), (middle, 20), (middle, _TOP)]))
        self._gas_label(cyclone, (leg + middle) / 2, 14, "middle")
        for name in self._placed("ash"):
            arrows.append(
                Arrow(
                    [(left + width / 2, bottom), (left + width / 2, bottom + _GAP)], is_solids=True
                )
            )
            bottom = self._zone(name, left, bottom + _GAP, width)
        return bottom

    def _back_pass(self, route: list[str], left: float) -> float:
        y: float = _TOP
        for name in route:
            lanes = self.graph.components[name].branches()
            width = (_BACK_PASS[1] - 12) / 2
            if lanes:  # a header shares the gas between them
                for side in (width / 2, _BACK_PASS[1] - width / 2):
                    self.drawing.arrows.append(
                        Arrow(
                            [(left + _BACK_PASS[1] / 2, y), (left + side, y), (left + side, y + 18)]
                        )
                    )
                y += 18
            ends = [
                self._column(lane, left + number * (width + 12), y, width)
                for number, lane in enumerate(lanes)
            ]
            for number, end in enumerate(ends):
                x = left + number * (width + 12) + width / 2
                if end < max(ends):
                    self.drawing.arrows.append(Arrow([(x, end), (x, max(ends))]))
            y = self._column([name], left, max(ends, default=y), _BACK_PASS[1])
        return y

    def _column(self, names: Sequence[str], x: float, y: float, width: float) -> float:
        for name in names:
            y = self._zone(name, x, y, width)
            self.drawing.arrows.append(Arrow([(x + width / 2, y), (x + width / 2, y + _GAP)]))
            self._gas_label(name, x + width / 2 + 10, y + _GAP / 2 + 4)
            y += _GAP
        return y

    def _chain(self, path: str, names: tuple[str, ...]) -> Chain:
        links = [(self.style.cell(Name(name)), self._amount(name, "fluid_out_C")) for name in names]
        if self.graph.boils(names[0]):
            links = [(" · ".join(name for name, _ in links), links[0][1])]
        colour = plot.PATH_COLOURS.get(path, plot.AIR_COLOUR)
        return Chain(
            self.style.cell(labels.PATHS[path]), colour, self._amount(names[0], "fluid_in_C"), links
        )
