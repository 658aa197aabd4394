"""The peer: TESPy on the Zhundong boiler's back pass alone, with IF97 water.

As a script it solves the point in a file from `cfbsim run --json`, and does not import cfbsim.
"""

from __future__ import annotations

import json
import logging
import math
import statistics
import sys
import time
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING

from tespy.components import HeatExchanger, Sink, Source
from tespy.connections import Connection
from tespy.networks import Network

if TYPE_CHECKING:
    import cfbsim

SURFACES = ("evaporator_bank", "mid_superheater", "low_superheater", "economizer", "air_heater")
SETTINGS = (
    {},
    {"skip_postprocess": True},
    {"skip_postprocess": True, "block_solve": False},
    {"skip_postprocess": True, "block_solve": False, "min_iter": 1},
)
MOLAR_MASSES = {"N2": 28.014, "O2": 31.998, "CO2": 44.009, "H2O": 18.015}


class BackPass:
    """Five exchangers along the gas. Each point's inlets and UA are handed to it from cfbsim."""

    def __init__(self, result: cfbsim.Result):
        self.network = Network(iterinfo=False)
        self.surfaces = {name: HeatExchanger(name, pr1=1, pr2=1) for name in SURFACES}
        chain = [Source("gas"), *self.surfaces.values(), Sink("stack")]
        self.gas = [Connection(a, "out1", b, "in1") for a, b in pairwise(chain)]
        self.inlets = {}
        for name, surface in self.surfaces.items():
            self.inlets[name] = Connection(Source(f"to {name}"), "out1", surface, "in2")
            outlet = Connection(surface, "out2", Sink(f"from {name}"), "in1")
            self.network.add_conns(self.inlets[name], outlet)
            self.inlets[name].set_attr(fluid={"air" if name == "air_heater" else "IF97::water": 1})
        self.network.add_conns(*self.gas)

        # TESPy needs the outlet temperatures once, to find its starting values.
        self.set_inlets(result)
        for name, outlet in zip(SURFACES, self.gas[1:], strict=True):
            outlet.set_attr(T=result.components[name].gas_out_C + 273.15)
        self.network.solve("design")
        for outlet in self.gas[1:]:
            outlet.set_attr(T=None)

    def set_inlets(self, result: cfbsim.Result) -> None:
        entering = {
            (s.target, s.name == "flue gas"): s
            for s in result.streams
            if s.name != "in-leakage" and s.mass_kg_s
        }
        gas = entering[SURFACES[0], True]
        masses = {name: gas.species_kmol_s[name] * mass for name, mass in MOLAR_MASSES.items()}
        fluid = {name: mass / sum(masses.values()) for name, mass in masses.items()}
        self.gas[0].set_attr(fluid=fluid, m=gas.mass_kg_s, p=101325, T=gas.temperature_C + 273.15)
        for name, inlet in self.inlets.items():
            stream = entering[name, False]
            inlet.set_attr(m=stream.mass_kg_s, p=stream.get("pressure_MPa", 0.101325) * 1e6)
            if name == "evaporator_bank":
                inlet.set_attr(m=5 * stream.mass_kg_s, x=0)
            else:
                inlet.set_attr(T=stream.temperature_C + 273.15)

    def time_point(self, result: cfbsim.Result, setting: dict) -> float | None:
        """Seconds to solve, starting from the point before; None if it goes astray."""
        self.set_inlets(result)
        for name, surface in self.surfaces.items():
            solved = result.components[name]
            surface.set_attr(UA=solved.k_W_m2K * solved.area_m2)
        start = time.perf_counter()
        self.network.solve("design", **setting)
        seconds = time.perf_counter() - start
        miss = self.gas[-1].calc_T() - 273.15 - result.exit_gas.temperature_C
        return seconds if self.network.converged and abs(miss) < 10 else None


class Peer:
    """TESPy over some points, at the fastest setting that converges on all of them."""

    def __init__(self, results: list[cfbsim.Result]):
        logging.getLogger("TESPyLogger").setLevel(logging.ERROR)
        self._results = results
        self._setting = min(SETTINGS, key=self._seconds)

    def _seconds(self, setting: dict) -> float:
        back_pass = BackPass(self._results[0])
        times = [back_pass.time_point(result, setting) for result in self._results[1:]]
        return math.inf if None in times else statistics.median(times)

    def seconds(self) -> float:
        """For a point, measured now."""
        if (seconds := self._seconds(self._setting)) == math.inf:
            raise SystemExit("TESPy did not converge, so there is nothing to compare with.")
        return seconds

    def beside(self, measure: Callable[[], float], rounds: int = 5) -> tuple[float, float]:
        """The seconds that `measure` gives, and how many times faster that is. They take turns."""
        pairs = [(self.seconds(), measure()) for _ in range(rounds)]
        ratio = statistics.median(theirs / ours for theirs, ours in pairs)
        return statistics.median(ours for _, ours in pairs), ratio


class _Keys(dict):
    __getattr__ = dict.__getitem__


if __name__ == "__main__":
    point = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"), object_hook=_Keys)
    sys.exit(not BackPass(point).network.converged)
