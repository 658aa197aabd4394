"""Writes a design down as a case, with a target for each area. Nearly all of it is assumed."""

from typing import Any, NamedTuple

from cfbsim.base.constants import ZERO_CELSIUS
from cfbsim.base.units import (
    AREA,
    GRAIN_SIZE,
    LENGTH,
    LUMP_SIZE,
    MASS_FLOW,
    PRESSURE,
    TEMPERATURE,
    VELOCITY,
)
from cfbsim.case.writing import to_toml
from cfbsim.combustion.sorbent import USUAL_STONE_SIZE
from cfbsim.files.document import Data, Key
from cfbsim.properties import grid
from cfbsim.studies.design.budget import BLOWDOWN, Budget, Duties, Flows, calcium_ratio
from cfbsim.studies.design.fuels import Supply
from cfbsim.studies.design.furnace import FurnaceShape
from cfbsim.studies.design.nameplate import REHEAT_SHARE, Nameplate

_HEADING = """Written by `cfbsim new`: a plausible boiler for this nameplate, designed by rules.
It is not yet your boiler. Put your own values in place of the assumed ones,
or fit the areas to your design sheet with `cfbsim size`."""
_USUAL_K = {"superheater": 62, "reheater": 55, "evaporator": 65, "economizer": 58, "air_heater": 18}
_BED_DROP = "8 kPa"
_LEAST_PRIMARY, _FAN_MARGIN, _INDUCED_OVER_GAS = 0.5, 1.25, 1.05
_HALF_LOAD_FEEDWATER, _DEAERATOR_C = 0.85, 160  # above a deaerator, heaters follow the load
_TWO_STAGES = 120.0  # K that the gas must give up to be worth two banks
_FINAL_SHARE = 0.4


class Basis(NamedTuple):
    """What the rules have worked out."""

    plate: Nameplate
    supply: Supply
    duties: Duties
    flows: Flows
    budget: Budget
    shape: FurnaceShape
    furnace_exit: float
    cyclone_exit: float
    walls: float | None  # the bare surface that the bed's temperature needs, once that is known
    cut_size: float


class Draft:
    """`data` is the case, without areas; `targets` fix those."""

    def __init__(self, basis: Basis) -> None:
        self._basis, self._comments = basis, dict[Key, str]()
        self.targets: Data = {}
        self._components: Data = {}
        self._paths: dict[str, list[str]] = {"gas": ["furnace", "cyclone"]}
        self._furnace()
        self._steam_surfaces()
        self._cold_end()
        self.data = self._operation() | self._firing() | self._equipment()

    def text(self, areas: dict[str, float]) -> str:
        components = dict(self._components)
        for name in (target["size"] for target in self.targets.values()):
            if name in areas:
                components[name] = components[name] | {"area": _area(areas[name])}
        return to_toml(self.data | {"components": components}, self._comments, _HEADING)

    def _add(self, name: str, path: str | None, remark: str = "", **keys: Any) -> None:
        self._components[name] = keys
        self._assume("components", name, remark=remark)
        if path:
            self._paths.setdefault(path, []).append(name)

    def _assume(self, *key: str, remark: str = "") -> None:
        self._comments[key] = f"assumed: {remark}" if remark else "assumed"

    def _aim(self, surface: str, sensor: str, value: object) -> None:
        self.targets[sensor] = {"value": value, "size": surface}
        self._assume("components", surface, "area", remark=f"sized for {sensor} = {value}")

    def _bank(self, name: str, kind: str, path: str, share: float = 1.0, **keys: Any) -> None:
        flow = _flow(share * self._basis.flows.gas[grid.MASS])
        k = f"{_USUAL_K[kind]} W/(m2 K)"
        self._add(name, path, type=kind, k=k, reference_gas_flow=flow, **keys)

    def _platen(self, name: str, path: str) -> None:
        self._add(name, path, type="platen", bottom=_length(self._basis.shape.bed_height))

    def _furnace(self) -> None:
        """Walls that are not needed are left uncooled. If they are not enough, panels are added."""
        basis, shape = self._basis, self._basis.shape
        bare = min(basis.walls or shape.upper_walls, shape.upper_walls)
        primary = basis.flows.air * basis.supply.firing.primary_air_pct / 100
        self._add(
            "furnace",
            "evaporator",
            type="furnace",
            model="particles",
            cross_section=_area(shape.cross_section),
            height=_length(shape.height),
            bed_height=_length(shape.bed_height),
            secondary_air_height=_length(shape.nozzles),
            lined_area=_area(shape.bed_walls),
            lining_thickness="80 mm",
            least_primary_air=_flow(_LEAST_PRIMARY * primary),
            design_velocity=VELOCITY.write(shape.velocity),
        )
        width = shape.cross_section / shape.depth
        for key, remark in (
            ("cross_section", f"{width:.1f} m by {shape.depth:.1f} m, for {shape.velocity} m/s"),
            ("height", f"for {shape.residence:.1f} s in the furnace"),
        ):
            self._assume("components", "furnace", key, remark=remark)
        bed = f"{basis.supply.firing.bed_C} degC"
        if basis.walls and basis.walls > 1.05 * shape.upper_walls:
            self._components["furnace"]["area"] = _area(bare)
            self._add("panels", "evaporator", type="wing_wall", bottom=_length(shape.bed_height))
            self._aim("panels", "furnace.bed", bed)
        else:
            self._aim("furnace", "furnace.bed", bed)
        cut_size = GRAIN_SIZE.write(basis.cut_size)
        self._add("cyclone", None, "lined, with no cooling", type="cyclone", cut_size=cut_size)
        self._assume("components", "cyclone", "cut_size", remark="it sets the circulation")

    def _steam_surfaces(self) -> None:
        plate, duties, budget = self._basis.plate, self._basis.duties, self._basis.budget
        if not plate.temperature:
            return
        share = duties.reheat / (duties.reheat + duties.superheat)
        lane = self._superheaters(1 - share)
        if not plate.reheat:
            self._paths["gas"] += lane
            return
        self._add("reheat_spray", "reheat", type="spray", maximum=_flow(0.04 * plate.flow))
        self._bank("low_reheater", "reheater", "reheat", share)
        if budget.has_platens:
            self._platen("reheat_platen", "reheat")
            self._aim("low_reheater", "low_reheater.gas_out", _degrees(budget.after_steam))
        self._aim(self._paths["reheat"][-1], "split_pass.position", f"{100 * share:.0f} %")
        lanes = [["low_reheater"], lane]
        self._add("split_pass", "gas", type="damper", lanes=lanes, minimum="10 %", maximum="75 %")

    def _superheaters(self, gas_share: float) -> list[str]:
        """Returns those of the back pass, in the gas's order."""
        basis, budget = self._basis, self._basis.budget
        cooling = basis.cyclone_exit - budget.after_steam
        has_final = bool(cooling > _TWO_STAGES)
        most = max(basis.duties.spray, 0.02 * basis.plate.flow)
        sprays = ["spray_1", "spray_2"] if budget.has_platens and has_final else ["spray"]
        self._bank("low_superheater", "superheater", "steam", gas_share)
        self._add(sprays[0], "steam", type="spray", maximum=_flow(2.2 * most / len(sprays)))
        if budget.has_platens:
            self._platen("platen", "steam")
            self._aim("low_superheater", "low_superheater.gas_out", _degrees(budget.after_steam))
        for name in sprays[1:]:
            self._add(name, "steam", type="spray", maximum=_flow(0.9 * most))
        if has_final:
            self._bank("final_superheater", "superheater", "steam", gas_share)
            between = _degrees(basis.cyclone_exit - _FINAL_SHARE * cooling)
            self._aim("final_superheater", "final_superheater.gas_out", between)
        trimming = "platen" if budget.has_platens else "low_superheater"
        if basis.plate.is_once_through:
            self._aim(trimming, "separator.fluid_out", _degrees(basis.duties.boiling))
        else:
            self._aim(trimming, "steam.spray", _flow(basis.duties.spray))
        return ["final_superheater"] * has_final + ["low_superheater"]

    def _cold_end(self) -> None:
        plate, budget = self._basis.plate, self._basis.budget
        banks = [
            ("evaporator_bank", "evaporator", "evaporator", budget.before_economizer, {}),
            ("economizer", "economizer", "water", budget.after_economizer, {"air_leakage": 0.01}),
            ("air_heater", "air_heater", "air", budget.exit, {"air_leakage": 0.04}),
        ]
        for name, kind, path, leaving, keys in banks[not budget.has_bank :]:
            self._bank(name, kind, path, **keys)
            self._paths["gas"].append(name)
            self._aim(name, f"{name}.gas_out", _degrees(leaving))
        if plate.is_once_through:
            self._add("separator", None, type="separator")
        else:
            self._add("drum", None, type="drum", blowdown=f"{100 * BLOWDOWN:g} %")

    def _operation(self) -> Data:
        plate, firing = self._basis.plate, self._basis.supply.firing
        operating: Data = {**plate.written, "bed_pressure_drop": _BED_DROP}
        curves: Data = {
            "excess_air": {"rated": firing.excess_air, "half": 1.35},
            "primary_air_share": {"rated": f"{firing.primary_air_pct} %", "half": "63 %"},
        }
        if self._basis.flows.coil:
            operating["coil_temperature"] = _degrees(self._basis.flows.coil)
        if not plate.temperature:
            del operating["steam_temperature"]
        feedwater = plate.feedwater - ZERO_CELSIUS
        rated = operating.pop("feedwater_temperature", _degrees(plate.feedwater))
        if feedwater > _DEAERATOR_C:
            half = f"{_HALF_LOAD_FEEDWATER * feedwater:.0f} degC"
            curves["feedwater_temperature"] = {"rated": rated, "half": half}
        else:
            operating["feedwater_temperature"] = rated
        if plate.is_once_through:
            curves["steam_pressure"] = {"rated": operating.pop("steam_pressure")}
        if reheat := plate.reheat:
            operating["reheat_share"] = f"{100 * REHEAT_SHARE:g} %"
            pressures = (PRESSURE.write(reheat.pressure * load) for load in (1, 0.5))
            colds = _degrees(reheat.cold), _degrees(reheat.cold - 20 * (not plate.is_once_through))
            curves["reheat_pressure"] = dict(zip(("rated", "half"), pressures, strict=True))
            curves["reheat_inlet_temperature"] = dict(zip(("rated", "half"), colds, strict=True))
        for key in operating.keys() - plate.written.keys():
            self._assume("operating", key)
        self._assume("load_curves")
        for key in curves.keys() & plate.written.keys():
            self._assume("load_curves", key, remark="how it falls; the rated value is yours")
        return {
            "name": f"New CFB {_flow(plate.flow, 5)}",
            "boiler": {"rated_steam_flow": plate.written["steam_flow"]},
            "operating": operating,
            "load_curves": curves,
        }

    def _firing(self) -> Data:
        basis, supply, firing = self._basis, self._basis.supply, self._basis.supply.firing
        ratio = calcium_ratio(supply)
        for table in ("sorbent", "combustion", *(() if supply.files else ("fuel",))):
            self._assume(table)
        self._assume("reference", "fuel")
        self._assume("reference", remark="the design point; put a test in its place")
        self._assume("make_up", remark="sand, if the ash cannot hold the bed")
        tested = {
            key: value for key, value in supply.written.items() if key not in ("name", "price")
        }
        usual = {
            "size": LUMP_SIZE.write(supply.analysis.size),
            "soft_ash_share": f"{100 * supply.analysis.soft_ash_share:g} %",
            "reactivity": supply.analysis.reactivity,
        }
        usual = {key: value for key, value in usual.items() if key not in supply.written}
        for key in usual:
            self._assume("fuel", key)
        return {
            "fuel": supply.written | usual,
            "sorbent": {"calcium_ratio": ratio} | ({"size": USUAL_STONE_SIZE} if ratio else {}),
            "combustion": {"so3_share": "0.1 %"},
            "reference": {
                "fuel_flow": _flow(basis.flows.fuel),
                "bed_temperature": f"{firing.bed_C} degC",
                "exit_temperature": _degrees(basis.furnace_exit),
                "excess_air": firing.excess_air,
                "primary_air_share": f"{firing.primary_air_pct} %",
                "bed_pressure_drop": _BED_DROP,
                "calcium_ratio": ratio,
                "cut_size": GRAIN_SIZE.write(basis.cut_size),
                **({"nox": f"{firing.nox_mg_Nm3} mg/Nm3"} if supply.analysis.nitrogen else {}),
                "fuel": tested | usual,
            },
            "make_up": {"least_bottom_ash": "0.5 %"},
        }

    def _equipment(self) -> Data:
        flows, supply = self._basis.flows, self._basis.supply
        primary = flows.air * supply.firing.primary_air_pct / 100
        induced = _INDUCED_OVER_GAS * flows.gas[grid.MASS]
        price = round(supply.firing.price_per_GJ * supply.analysis.lhv / 1e6, -1)
        controls: Data = {}
        if self._basis.plate.reheat:
            held = {"target": "reheat.temperature"}
            controls["reheat"] = held | {"handles": ["split_pass"]}
            controls["reheat_emergency"] = held | {"offset": "5 K", "handles": ["reheat_spray"]}
        self._assume("prices", remark="in yuan, per tonne and per kWh")
        for key in (("fans",), ("paths",), *(("controls", name) for name in controls)):
            self._assume(*key)
        return {
            "prices": {"fuel": price, "limestone": 180, "sand": 120, "ash_disposal": 30}
            | {"power": 0.45},
            "fans": {
                "primary": {"flow": _flow(primary)},
                "secondary": {"flow": _flow(flows.air - primary)},
                "induced": {"flow": _flow(induced), "most_flow": _flow(_FAN_MARGIN * induced)},
            },
            "paths": self._paths,
            "controls": controls,
        }


def _flow(value: float, digits: int = 3) -> object:
    return MASS_FLOW.write(float(f"{3.6 * value:.{digits}g}") / 3.6)


def _area(value: float) -> object:
    return AREA.write(float(f"{value:.4g}"))


def _length(value: float) -> object:
    return LENGTH.write(round(value, 1))


def _degrees(value: float) -> object:
    return TEMPERATURE.write(ZERO_CELSIUS + round(value - ZERO_CELSIUS))
