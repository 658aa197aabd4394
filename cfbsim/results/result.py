"""Solving a case, and reading its result."""

import math
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from cfbsim.accounting import accounts
from cfbsim.accounting.boundary import Boundary
from cfbsim.base.compiled import Vector
from cfbsim.base.errors import NoSolutionError
from cfbsim.base.fields import Fields, copied, in_key_units, suffix_of
from cfbsim.base.version import __version__
from cfbsim.case.case import Case, as_case
from cfbsim.case.sensors import Reading
from cfbsim.estimation.intervals import Intervals
from cfbsim.files.document import FilePath
from cfbsim.plant import statuses
from cfbsim.plant.streams import Stream
from cfbsim.results import RESULT, streams
from cfbsim.results.defaults import weighty_defaults
from cfbsim.results.exergy import exergy_balance
from cfbsim.results.keys import COMPONENTS, columns_of
from cfbsim.results.remedies import remedies
from cfbsim.results.review import not_checked, review
from cfbsim.results.solution import Solution
from cfbsim.solver.batch import solve_chunk
from cfbsim.solver.layout import layout_of
from cfbsim.solver.packing import pack
from cfbsim.solver.single import Method, solve_with_work
from cfbsim.solver.summary import boundary_of

_SLOPE_TOLERANCE = 1e-7  # leaves a half-width within 0.1 %


def solve(case: Case | FilePath, *, method: Method = "auto") -> "Result":
    """The thermal calculation of `case`. Raises NoSolutionError if it has no steady state.

    "auto" iterates in compiled code and calls scipy's root-finders if that stalls. "scipy"
    hands them the iteration from the start: the same answer, more slowly.
    """
    case = as_case(case)
    layout = layout_of(case)
    buffer, work = solve_with_work(layout, pack(case), method)
    status, culprit = layout.verdict(buffer)
    if status != statuses.OK:
        raise NoSolutionError(list(case.components)[culprit], statuses.REASONS[status])
    return Result(case, buffer, work)


class Result:
    """A converged operating point. Its attributes are the keys of `to_dict`."""

    presentation = RESULT

    converged = True

    def __init__(self, case: Case, buffer: Vector, work: Vector | None = None) -> None:
        self.case, self.solution = case, Solution(case, buffer, work)
        groups = columns_of(layout_of(case)).read(buffer)
        self.components: dict[str, Fields] = Fields()
        for name, component in case.components.items():
            self.components[name] = fields = groups.pop(COMPONENTS + name)
            fields.setdefault("gas_out_C", None)
            fields.update(type=component.type, path=case.graph.path_of.get(name))
        self._totals = Fields(groups.pop("") | groups)
        if solids := self._totals.get("solids"):
            solids["circulation_per_fuel"] = solids.circulation_kg_s / self.fuel_kg_s

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._totals, name)

    @property
    def files(self) -> list[Path]:
        return self.case.document.files

    def __repr__(self) -> str:
        return f"<Result of {self.case.name!r}: {self.fuel_kg_s:.3f} kg/s of fuel>"

    @cached_property
    def warnings(self) -> list[str]:
        return list(review(self.case, self.solution.plant, self.solution.verdicts))

    @cached_property
    def not_checked(self) -> Fields:
        return not_checked(self.case, self.solution.verdicts)

    @cached_property
    def defaults(self) -> Fields:
        return weighty_defaults(self.case)

    @cached_property
    def streams(self) -> list[Fields]:
        return self._described_streams()

    def _described_streams(self) -> list[Fields]:
        names = [*self.components, "outside"]
        return [streams.describe(stream, names) for stream in self._streams]

    @cached_property
    def balance(self) -> Fields:
        """Relative errors, from the streams' own states and not from the solver's residual."""
        *each, whole = streams.imbalances(self._streams, len(self.components))
        whole["components"] = Fields(zip(self.components, each, strict=True))
        return whole

    @cached_property
    def furnace_zones(self) -> list[Fields]:
        return [
            in_key_units(
                top_m=zone.top,
                temperature_C=zone.temperature,
                density_kg_m3=zone.density,
                **({"o2_dry_pct": zone.o2} if self.case.has_particles else {}),
            )
            for zone in self.solution.plant.zones
        ]

    @cached_property
    def measured(self) -> Fields:
        return self._compare(self.case.measured)

    @cached_property
    def targets(self) -> Fields:
        return self._compare(self.case.targets)

    @cached_property
    def intervals(self) -> Fields:
        """95 % prediction intervals by sensor, if the case is calibrated."""
        found = Fields()
        if self.case.calibrated.parameters:
            intervals = Intervals(self.case)
            point = self.solution.as_start()._replace(tolerance=_SLOPE_TOLERANCE)
            half_widths = intervals.half_widths(solve_chunk(intervals.chunk(point)))[:, 0]
            for sensor, half in zip(intervals.sensors, half_widths.tolist(), strict=True):
                value = self.solution.reading(sensor)
                suffix = suffix_of(sensor.kind)
                ends = {"calculated": value, "low": value - half, "high": value + half}
                if math.isfinite(half):
                    found[sensor.name] = in_key_units(**{k + suffix: v for k, v in ends.items()})
        return found

    @cached_property
    def efficiency(self) -> Fields:
        found = accounts.code_accounts(self._boundary)
        if not self.case.graph.is_section:
            found["input_output"] = accounts.input_output_account(self._boundary)
        found["gbt10180"] = accounts.simple_account(self._boundary, self._gauge_pressure)
        if self.case.fans:
            found.update(in_key_units(net_pct=self.solution.plant.accounts.net_efficiency))
        return found

    @cached_property
    def exergy(self) -> Fields:
        if self.case.graph.is_section:
            return Fields()
        return Fields(
            db21=accounts.db21_account(self._boundary, self._gauge_pressure),
            streams=exergy_balance(
                self.solution.plant, self._boundary, self._streams, list(self.components)
            ),
        )

    @cached_property
    def ranking(self) -> Fields:
        return accounts.ranking(self.efficiency, self.exergy)

    @cached_property
    def remedies(self) -> Fields:
        if self.case.graph.is_section:
            return Fields()
        return remedies(self.case, self.solution.as_start(), self.solution.plant)

    def to_dict(self) -> dict[str, Any]:
        """Everything, as `cfbsim run --json` prints it."""
        return copied(
            {
                "name": self.case.name,
                "version": __version__,
                "converged": self.converged,
                "warnings": self.warnings,
                "not_checked": self.not_checked,
                "defaults": self.defaults,
                **self._totals,
                "components": self.components,
                "furnace_zones": self.furnace_zones,
                "measured": self.measured,
                "targets": self.targets,
                "intervals": self.intervals,
                "efficiency": self.efficiency,
                "exergy": self.exergy,
                "ranking": self.ranking,
                "remedies": self.remedies,
                "balance": self.balance,
                "solver": {"residual": self.solution.plant.solving.residual},
            }
        ) | {"streams": self._described_streams()}  # quicker made anew than copied

    @cached_property
    def _boundary(self) -> Boundary:
        return boundary_of(self.solution.plant)

    @property
    def _gauge_pressure(self) -> float:
        plant = self.solution.plant
        return plant.water.steam.pressure - plant.inputs.operating.site_pressure

    @cached_property
    def _streams(self) -> list[Stream]:
        return streams.list_streams(self.case.graph, self.solution.plant)

    def _compare(self, readings: Mapping[str, Reading]) -> Fields:
        compared = Fields()
        for name, (sensor, given, *_) in readings.items():
            if math.isnan(calculated := self.solution.reading(sensor)):
                continue  # NOx with no level to follow
            suffix = suffix_of(sensor.kind)
            difference = "difference" + suffix_of(sensor.difference)
            compared[name] = in_key_units(
                **{f"given{suffix}": given, f"calculated{suffix}": calculated},
                **{difference: calculated - given},
            )
        return compared
