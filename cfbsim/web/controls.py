"""The page's controls, and the keys of the case that they set."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from cfbsim.base.notes import Note
from cfbsim.base.units import MASS_FLOW
from cfbsim.case.case import Case
from cfbsim.case.fuels.blends import unblended
from cfbsim.case.moving import is_same_load
from cfbsim.components.surface import Surface
from cfbsim.files.document import Data
from cfbsim.results.result import Result
from cfbsim.web.requests import Refusal

FOULING = "fouling."  # and a surface's name
_LISTS = ("fuel", "second_fuel")
_FACTOR = Surface.quantities()["factor"]
_LEAST_FACTOR, _MOST_FACTOR = float(_FACTOR.low), float(_FACTOR.high)


class Slider(NamedTuple):
    low: float
    high: float
    step: float
    unit: str = "%"

    def holding(self, value: float) -> "Slider":
        """Made wider by whole steps, if `value` lies outside."""
        nearest = round(round(value / self.step) * self.step, 6)
        return self._replace(low=min(self.low, nearest), high=max(self.high, nearest))


def readings(result: Result) -> dict[str, float]:
    """Where the sliders stand until they are moved. The air may follow the load by its curves."""
    return {
        "load": result.load_pct,
        "excess_air": result.air.excess_air,
        "primary_air": result.air.primary_share_pct,
    }


class Controls:
    def __init__(self, start: Result, listed: Mapping[str, Data]) -> None:
        self.case: Case = start.case
        case_fuel = unblended(self.case.document.data["fuel"])
        self.fuels = [case_fuel, *(written | {"name": name} for name, written in listed.items())]
        self.surfaces = {
            name: part
            for name, part in self.case.components.items()
            if isinstance(part, Surface) and part.has_surface
        }
        usual = {
            "load": Slider(30, 110, 1),
            "excess_air": Slider(1.05, 1.8, 0.01, ""),
            "primary_air": Slider(30, 90, 1),
        }
        self.sliders = {name: usual[name].holding(now) for name, now in readings(start).items()}
        self.sliders["blend"] = Slider(0, 100, 1)
        self.sliders |= {FOULING + name: Slider(-20, 60, 1) for name in self.surfaces}

    def values(self, moved: Mapping[str, Any]) -> dict[str, object]:
        """As `Case.with_values` takes them. A control that was not moved sets nothing."""
        for name, position in moved.items():
            self._check(name, position)
        values: dict[str, object] = {}
        if "load" in moved:
            flow = self.case.boiler.rated_steam_flow * moved["load"] / 100
            values["operating.steam_flow"] = written = MASS_FLOW.write(flow, 12)
            if self.case.targets and not is_same_load(("steam_flow", written), self.case.document):
                values["targets"] = None
        if "excess_air" in moved:
            values["operating.excess_air"] = moved["excess_air"]
        if "primary_air" in moved:
            values["operating.primary_air_share"] = f"{moved['primary_air']} %"
        for name, surface in self.surfaces.items():
            if loss := moved.get(FOULING + name):
                factor = round(surface.factor * (1 - loss / 100), 12)
                values[f"components.{name}.factor"] = min(max(factor, _LEAST_FACTOR), _MOST_FACTOR)
        first, second = (self.fuels[moved.get(name, 0)] for name in _LISTS)
        share = moved.get("blend", 0)
        if 0 < share < 100 and first is not second:
            values["fuel"] = self._blend(first, second, share)
        elif (fuel := second if share == 100 else first) is not self.fuels[0]:
            values["fuel"] = fuel
        if self.unpriced(moved) and self.case.prices:
            values["prices.fuel"] = None  # it is the price of the case's own fuel
        return values

    def unpriced(self, moved: Mapping[str, Any]) -> list[str]:
        """The listed fuels that are burnt and have no price."""
        share = moved.get("blend", 0)
        parts = zip(_LISTS, (100 - share, share), strict=True)
        burnt = {moved.get(name, 0) for name, percent in parts if percent} - {0}
        return [self.fuels[n]["name"] for n in sorted(burnt) if "price" not in self.fuels[n]]

    def _check(self, name: str, position: Any) -> None:
        is_list = name in _LISTS
        slider = Slider(0, len(self.fuels) - 1, 1) if is_list else self.sliders.get(name)
        if not slider:
            raise Refusal(Note("The page has no control named {name}.", name=name))
        low, high = slider.low, slider.high
        if type(position) not in (int, int if is_list else float) or not low <= position <= high:
            note = Note("{name} must lie from {low:g} to {high:g}.", name=name, low=low, high=high)
            raise Refusal(note)

    def _blend(self, first: Data, second: Data, share: float) -> Data:
        """By mass. It has a price if both fuels have one."""
        usual = self.case.prices.fuel if self.case.prices else None
        parts = {"first": dict(first), "second": dict(second)}
        prices = [
            part.pop("price", usual if fuel is self.fuels[0] else None)
            for part, fuel in zip(parts.values(), (first, second), strict=True)
        ]
        for part, percent, price in zip(parts.values(), (100 - share, share), prices, strict=True):
            part |= {"share": f"{percent} %"} | ({} if None in prices else {"price": price})
        names = (part.get("name") or "case" for part in parts.values())
        return {"name": " + ".join(names), "blend": parts}
