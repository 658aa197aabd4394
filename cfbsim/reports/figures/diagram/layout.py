"""Lays out any boiler: the furnace and its loop on the left, and the back pass on the right.

Every surface has rows of its own, with its ports towards the gap between the two sides. The pipes
run in that gap, so none crosses a label. The rows of the two sides are half a row apart, so no two
pipes share a stretch.
"""

from collections.abc import Sequence

from cfbsim.base.notes import Name, Note
from cfbsim.components.cyclone import Cyclone
from cfbsim.reports.figures import plot
from cfbsim.reports.figures.diagram import piping
from cfbsim.reports.figures.diagram.sheet import (
    Figure,
    Label,
    Line,
    Link,
    Point,
    Shape,
    Sheet,
    link_of,
)
from cfbsim.reports.labels import PATHS
from cfbsim.results.result import Result

_ROW, _CARD, _WIDTH, _PAD = 20, 60, 224, 7  # a card holds one surface
_FURNACE, _MIDDLE, _ROOF = 96, 366, 164
_LEG = _MIDDLE - 24
_GAS, _SOLIDS = plot.RED, "#a86412"
_FLOW, _HEAT, _PRESSURE = "mass_kg_s", "temperature_C", "pressure_MPa"
_OUTSIDE, _JUNCTIONS = "outside", ("drum", "separator")

# The streams that are drawn as pipes: the path of each, and its title where it enters or leaves.
_PIPED = {
    "feedwater": ("water", PATHS["water"], PATHS["water"]),
    "water": ("water", PATHS["evaporator"], Note("Heated water")),
    "water and steam": ("evaporator", PATHS["evaporator"], PATHS["evaporator"]),
    "steam": ("steam", PATHS["steam"], Note("Main steam")),
    "reheat steam": ("reheat", Note("Cold reheat"), Note("Hot reheat")),
    "air": ("air", PATHS["air"], PATHS["air"]),
    "primary air": ("air", PATHS["primary_air"], PATHS["primary_air"]),
    "secondary air": ("air", PATHS["secondary_air"], PATHS["secondary_air"]),
}


def lay_out(result: Result) -> Sheet:
    """The sheet suits every result with the same components and paths."""
    trial = _Layout(result, gap=1)
    return _Layout(result, piping.width_of(trial.tracks)).sheet


def _colour(path: str | None) -> str:
    return plot.PATH_COLOURS.get(path or "", plot.AIR_COLOUR)


def _state(link: Link, *keys: str) -> tuple[Figure, ...]:
    return tuple(Figure(link, key) for key in keys or (_FLOW, _HEAT, _PRESSURE))


class _Layout:
    def __init__(self, result: Result, gap: float) -> None:
        self.case, self.graph, self.sheet = result.case, result.case.graph, Sheet()
        self.links = [link_of(stream) for stream in result.streams]
        self.piped = [own for own in self.links if own.name in _PIPED and own.source != own.target]
        self.inlets: dict[str | Link, Point] = {}  # of a component, or of one stream alone
        self.outlets: dict[str | Link, Point] = {}
        self.sheet.legend[PATHS["gas"]] = _GAS

        route = list(result.case.paths.gas)
        if self.graph.is_section:
            bottom, self.left = _ROW + 4.0, _WIDTH if self._placed("fluid") else 0
            for name in self._placed("fluid"):
                bottom = self._card(name, 0, bottom)
        else:
            self.left = _MIDDLE + _WIDTH + (14 if self._placed("solids") else 0)
            bottom = self._loop(route.pop(0), route.pop(0))
            self.sheet.legend[PATHS["solids"]] = _SOLIDS
        self.right = self.left + gap
        lanes = max((len(self.graph.components[name].branches()) for name in route), default=0)
        self.breadth = _WIDTH * max(lanes, 1)
        self.sheet.height = max(bottom, self._right_side(route)) + 6
        self.sheet.width = self.right + self.breadth + 4

        self.tracks = piping.tracks_of(self._pipes(), self.left)
        self.sheet.lines += piping.routed(self.tracks, self.left)
        for path, names in self.graph.routes.items():
            if names:
                self.sheet.legend[PATHS["air" if path.endswith("air") else path]] = _colour(path)

    def _placed(self, place: str) -> list[str]:
        """Not the drum or the separator, which lies on no path."""
        parts = self.graph.components.items()
        found = [name for name, part in parts if part.place == place]
        return [name for name in found if place != "fluid" or name in self.graph.path_of]

    def _label(
        self, x: float, y: float, parts: Sequence[str | Figure], colour: str, anchor: str = "start"
    ) -> None:
        self.sheet.labels.append(Label(x, y, tuple(parts), colour, anchor))

    def _title(
        self, x: float, y: float, text: str, room: float, colour: str = plot.INK, at: str = "start"
    ) -> None:
        self.sheet.labels.append(Label(x, y, (text,), colour, at, room))

    def _line(self, colour: str, *points: Point, role: str = "pipe") -> None:
        self.sheet.lines.append(Line(list(points), colour, role))

    def _vessel(
        self, x: float, top: float, bottom: float, role: str, width: float = _WIDTH
    ) -> None:
        self.sheet.shapes.append(Shape(f"M{x} {top}h{width}V{bottom}H{x}z", role))

    def _hopper(self, x: float, top: float, knee: float, bottom: float, inset: float) -> None:
        path = f"M{x} {top}h{_WIDTH}V{knee}L{x + _WIDTH - inset} {bottom}H{x + inset}L{x} {knee}z"
        self.sheet.shapes.append(Shape(path, "hot"))

    def _card(self, name: str, x: float, top: float, faces_left: bool = False) -> float:
        """A component's name and duty, and its coil with the fluid's states. Returns its foot."""
        path, is_spray = self.graph.path_of.get(name), name in self._placed("fluid")
        self._title(x + _PAD, top + 15, Name(name), 95 if is_spray else 130 if path else 150)
        if not path:
            self._label(x + _WIDTH - _PAD, top + 15, [Figure(name, "position_pct")], _GAS, "end")
            return top + _ROW

        def across(depth: float) -> float:
            return x + depth if faces_left else x + _WIDTH - depth

        colour, upper, lower = _colour(path), top + 36, top + 56
        if is_spray:
            (spray,) = (own for own in self.links if own.name == "spray" and own.target == name)
            water, bends = _colour("water"), []
            self._label(x + _WIDTH - _PAD, top + 15, _state(spray, _FLOW, _HEAT), water, "end")
            self._line(water, (x + _PAD, top + 46), (x + 33, top + 46))
            self.sheet.shapes.append(Shape(f"M{x + 34} {top + 46}l16 -9v18z", "nozzle"))
        else:
            self._label(x + _WIDTH - _PAD, top + 15, [Figure(name, "duty_kW")], plot.INK, "end")
            swings = (0, -11, 11, -11, 11, -11, 11, 0)
            bends = [(across(160 + 7 * n), upper + swing) for n, swing in enumerate(swings)]
        turn, edge = across(_WIDTH - (50 if is_spray else _PAD)), across(0)
        coil = (edge, upper), *bends, (turn, upper), (turn, lower), (edge, lower)
        self._line(colour, *coil, role="coil")
        self.inlets[name], self.outlets[name] = coil[0], coil[-1]

        entering = next(own for own in self.piped if own.target == name)
        leaving = next(own for own in self.piped if own.source == name)
        anchor = "start" if faces_left else "end"
        self._label(across(_PAD), upper - 4, _state(entering, _FLOW, _HEAT), colour, anchor)
        keys = (_HEAT,) if path.endswith("air") else (_HEAT, _PRESSURE)
        self._label(across(_PAD), lower - 4, _state(leaving, *keys), colour, anchor)
        return top + _CARD

    def _loop(self, furnace: str, cyclone: str) -> float:
        inside = (furnace, *self.graph.guests[furnace])
        boiling = [name for name in inside if self.graph.boils(name)]
        y: float = _ROOF + _ROW
        for name in boiling:
            y = self._card(name, _FURNACE, y, faces_left=True)
        self._drum(boiling)
        tip = self._cyclone(cyclone)

        y = max(y, tip + 2 * _ROW)
        in_order = [name for route in self.graph.routes.values() for name in route]
        for name in in_order:
            if name in self._placed("fluid"):
                y = self._card(name, _MIDDLE, y)
            elif name in inside and name not in boiling:
                y = self._card(name, _FURNACE, y)
        knee = self._return_leg(tip, max(y, _ROOF + 10 * _ROW))
        floor = self._lower_furnace(furnace, knee)
        return self._bottom_ash(floor)

    def _drum(self, boiling: Sequence[str]) -> None:
        (name,) = (name for name, part in self.graph.components.items() if part.type in _JUNCTIONS)
        x, edge, middle = 44, _FURNACE + _WIDTH, (44 + _FURNACE + _WIDTH) / 2
        outline = f"M{x + 14} 28H{edge - 14}q14 0 14 14v56q0 14 -14 14H{x + 14}q-14 0 -14 -14V42"
        self.sheet.shapes.append(Shape(f"{outline}q0 -14 14 -14z", "vessel"))
        self._title(middle, 48, Name(name), 200, at="middle")
        state = Figure(name, "fluid_out_C"), Figure(name, _PRESSURE)
        self._label(middle, 66, state, _colour("steam"), "middle")
        if self.graph.is_once_through:
            drained = Note("Recirculated"), Figure(name, "recirculated_kg_s")
        else:
            drained = Note("Blowdown"), Figure(Link("blowdown", name, _OUTSIDE), _FLOW)
            self._line(_colour("water"), (x + 1, 78), (edge - 1, 78), role="level")
        self._label(middle, 98, drained, _colour("water"), "middle")
        self.outlets[name], self.inlets[name] = (edge, 40), (edge, 60)
        for link in [own for own in self.piped if name in own[1:]]:
            if link.source in boiling or link.target in boiling:
                self.piped.remove(link)  # it needs no track
            if link.target in boiling:  # a downcomer
                end = self.inlets[link.target]
                self._line(_colour("evaporator"), (62, 112), (62, end[1]), end)
            elif link.source in boiling:  # a riser
                start = self.outlets[link.source]
                self._line(_colour("evaporator"), start, (78, start[1]), (78, 112))
            elif self.graph.boils(link.target):
                self.outlets[link] = edge, 100
            elif self.graph.boils(link.source):
                self.inlets[link] = edge, 80

    def _cyclone(self, name: str) -> float:
        top, middle = _ROOF + _ROW, _MIDDLE + _WIDTH / 2
        knee = max(self._card(name, _MIDDLE, top), top + 2 * _ROW)
        for guest in self.graph.guests[name]:
            knee = self._card(guest, _MIDDLE, knee)
        self._hopper(_MIDDLE, _ROOF, knee + 4, knee + 60, _WIDTH / 2 - 10)
        furnace, y = self.graph.upstream[name], _ROOF + 11
        self._line(_GAS, (_FURNACE + _WIDTH, y), (_MIDDLE, y), role="duct")
        self._label(_LEG, _ROOF - 6, [Figure(furnace, "gas_out_C")], _GAS, "middle")
        flow = Figure("solids", "circulation_kg_s", is_total=True)
        self._label(middle + 10, knee + 80, [flow], _SOLIDS)
        return knee + 60

    def _return_leg(self, tip: float, y: float) -> float:
        """Past the external exchangers to the loop seal. Returns where it meets the furnace."""
        middle, edge, outlets = _MIDDLE + _WIDTH / 2, _MIDDLE + _WIDTH, []
        for name in self._placed("solids"):
            top = y + _ROW
            y = self._card(name, _MIDDLE, top) + _ROW
            self._vessel(_MIDDLE, top - 2, y, "bed")
            keys = "position_pct", "solids_kg_s", "solids_out_C"
            self._label(_MIDDLE + _PAD, y - 6, [Figure(name, key) for key in keys], _SOLIDS)
            self._line(_SOLIDS, (_LEG, top + 10), (_MIDDLE, top + 10))
            outlets.append((edge, y - 10))
        y += _ROW
        for outlet in outlets:
            self._line(_SOLIDS, outlet, (self.left, outlet[1]), (self.left, y), (_LEG + 2, y))
        leg = (middle, tip), (middle, tip + 28), (_LEG, tip + 28), (_LEG, y)
        self._line(_SOLIDS, *leg, (_FURNACE + _WIDTH, y), role="leg")
        return y + 10

    def _lower_furnace(self, name: str, knee: float) -> float:
        entering = [own for own in self.links if own.target == name]
        blown = [own for own in entering if own.name.endswith(("air", "gas"))]
        blown.sort(key=lambda own: own.name != "secondary air")
        floor, inset, middle = knee + 40 * len(blown) + 30, 44, _FURNACE + _WIDTH / 2
        self._hopper(_FURNACE, _ROOF, knee, floor, inset)
        for number, link in enumerate(blown):
            y = knee + 46 + 40 * number
            self.inlets[link] = _FURNACE + _WIDTH - inset * (y - knee) / (floor - knee), y
            is_air = link.name in _PIPED
            title = _PIPED[link.name][1] if is_air else Name(link.source)
            colour = _colour("air") if is_air else _GAS
            self._title(_LEG - 6, y - 5, title, 110, colour)
            self._label(_MIDDLE + _WIDTH, y - 5, _state(link, _FLOW, _HEAT), colour, "end")
        self._title(middle, floor - 46, Note("Bed"), 100, _GAS, "middle")
        self._label(middle, floor - 30, [Figure(name, "bed_C")], _GAS, "middle")
        self._line(plot.GREY, (_FURNACE + inset, floor - 8), (_LEG - 66, floor - 8), role="level")
        fed = {
            Note("Fuel"): Figure(Link("fuel", _OUTSIDE, name), _FLOW),
            Note("Limestone"): Figure("limestone", "flow_kg_s", is_total=True),
        }
        if self.case.make_up:
            fed[Note("Sand")] = Figure("solids", "make_up_kg_s", is_total=True)
        for number, (title, flow) in enumerate(fed.items()):
            y = knee - 46 + 46 * number
            end = _FURNACE + inset * max(y - knee, 0) / (floor - knee)
            self._line(plot.INK, (2, y), (end, y))
            self._title(2, y - 6, title, 90)
            self._label(2, y + 15, [flow], plot.INK)
        return floor

    def _bottom_ash(self, y: float) -> float:
        middle = _FURNACE + _WIDTH / 2
        for name in self._placed("ash"):
            self._line(_SOLIDS, (middle, y), (middle, y + 18))
            top = y + _ROW
            y = self._card(name, _FURNACE, top)
            self._vessel(_FURNACE, top - 2, y + 2, "bed")
        ash = next(own for own in self.links if own[::2] == ("bottom ash", _OUTSIDE))
        self._line(_SOLIDS, (middle, y + 2), (middle, y + 40))
        self._title(middle + 12, y + 20, Note("Bottom ash"), 150, _SOLIDS)
        self._label(middle + 12, y + 36, _state(ash, _FLOW, _HEAT), _SOLIDS)
        return y + 40

    def _right_side(self, route: Sequence[str]) -> float:
        ends = [own for own in self.piped if _OUTSIDE in own[1:]]
        above = [own for own in ends if own.target == _OUTSIDE or own.name == "reheat steam"]
        y: float = 30
        for link in above:
            y = self._terminal(link, y)
        middle = self.right + self.breadth / 2
        if self.graph.is_section:
            y += 24
            self._line(_GAS, (middle, y - 30), (middle, y), role="duct")
        else:
            y, start = max(y - 10, _ROOF - 24) + 34, _MIDDLE + _WIDTH / 2
            bend = (start, _ROOF), (start, _ROOF - 24), (middle, _ROOF - 24), (middle, y)
            self._line(_GAS, *bend, role="duct")
            (cyclone,) = self.graph.of_kind(Cyclone)
            leaving = Figure(cyclone, "gas_kg_s"), Figure(cyclone, "gas_out_C")
            self._label(start - 10, _ROOF - 40, leaving, _GAS)
        y = self._exit(self._back_pass(route, y))
        for link in ends:
            if link not in above:
                y = self._terminal(link, y)
        return y - _ROW

    def _terminal(self, link: Link, y: float) -> float:
        """Where a stream enters the boiler or leaves it."""
        path, *titles = _PIPED[link.name]
        is_leaving, x = link.target == _OUTSIDE, self.right + _PAD
        (self.inlets if is_leaving else self.outlets)[link] = self.right + _WIDTH, y
        self._title(x, y - 5, titles[is_leaving], 200, _colour(path))
        keys = (_FLOW, _HEAT) if path == "air" else ()
        self._label(x, y + 14, _state(link, *keys), _colour(path))
        return y + 40

    def _back_pass(self, route: Sequence[str], top: float) -> float:
        y, shell = top, len(self.sheet.shapes)
        for name in route:
            start, lanes = y, self.graph.components[name].branches()
            for number, lane in enumerate(lanes):
                x = self.right + number * _WIDTH
                self._label(x + _PAD, start + 15, [Figure(lane[0], "gas_kg_s")], _GAS)
                y += 0 if number else _ROW
                for member in lane:
                    y = self._zone(member, x, y, _WIDTH)
            for number in range(1, len(lanes)):
                x = self.right + number * _WIDTH
                self.sheet.shapes.append(Shape(f"M{x} {start}V{y}", "wall"))
            for x in range(10, _WIDTH * len(lanes) - 10, 17):  # the damper's blades
                self.sheet.shapes.append(Shape(f"M{self.right + x} {y + 6}l9 -7", "wall"))
            y = self._zone(name, self.right, y + (_ROW if lanes else 0), self.breadth)
        self._vessel(self.right, top, y, "hot", self.breadth)
        self.sheet.shapes.insert(shell, self.sheet.shapes.pop())  # behind its walls
        return y

    def _zone(self, host: str, x: float, y: float, breadth: float) -> float:
        """Surfaces that share their gas, and under them the gas's temperature."""
        if host not in self.graph.path_of:
            self.outlets[host] = x, y + 16  # for gas that is recirculated
        for name in (host, *self.graph.guests[host]):
            y = self._card(name, x, y, faces_left=True)
        middle = x + _WIDTH - 62
        self._line(_GAS, (middle, y + 2), (middle, y + 17))
        self._label(middle + 8, y + 14, [Figure(host, "gas_out_C")], _GAS)
        self.sheet.shapes.append(Shape(f"M{x} {y + _ROW}h{breadth}", "floor"))
        return y + _ROW

    def _exit(self, y: float) -> float:
        x = self.right + _PAD
        self._line(_GAS, (x + 8, y), (x + 8, y + 64), role="duct")
        self._title(x + 28, y + 18, Note("Exit gas"), 150, _GAS)
        gas = [Figure("exit_gas", key, True) for key in ("flow_kg_s", _HEAT, "o2_dry_pct")]
        self._label(x + 28, y + 34, gas[:2], _GAS)
        self._label(x + 28, y + 50, [Note("Exit O2, dry"), gas[2]], _GAS)
        if not self.graph.is_section:
            ash = Note("Fly ash flow"), Figure("solids", "fly_ash_kg_s", is_total=True)
            self._label(x + 28, y + 66, ash, _SOLIDS)
        return y + 96

    def _pipes(self) -> list[piping.Pipe]:
        recirculated = [own for own in self.links if own.name == "flue gas" and own in self.inlets]
        pipes = [
            piping.Pipe(self.outlets[own.source], self.inlets[own], _GAS) for own in recirculated
        ]
        walls = self.graph.routes["evaporator"]
        for link in self.piped:
            path, (_, source, target) = _PIPED[link.name][0], link
            if self.graph.is_once_through and path == "water":
                if target in walls:  # the feed is drawn straight to the walls
                    continue
                target = target if target in self.graph.path_of else walls[0]
            is_boiling = path != "air" and (link.source in walls or link.target in walls)
            colour = _colour("evaporator" if is_boiling else path)
            start = self.outlets.get(link) or self.outlets[source]
            pipes.append(piping.Pipe(start, self.inlets.get(link) or self.inlets[target], colour))
        return pipes
