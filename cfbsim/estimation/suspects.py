"""Looks for a sensor that disagrees with the rest, at all points or at one."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from cfbsim.base.compiled import Indices
from cfbsim.base.fields import Fields, in_key_units, suffix_of
from cfbsim.base.notes import Note
from cfbsim.base.units import Amount
from cfbsim.case.sensors import Sensor
from cfbsim.estimation.fitting import Fit

_FALSE_ALARMS = 0.01  # of a firm verdict, for each of the two kinds of fault
# Two surfaces' factors can mimic an offset of the gas sensor between them. So a large offset
# that only just explains the data better than odd factors do is still worth a doubt.
_DOUBT_SIGMAS, _DOUBTFUL_OFFSET = 2.0, 5.0
_LEAST_OFFSET = 3.0  # both offsets are in a reading's σ, its uncertain inputs included
_WORTH_A_REFIT, _MOST_REFITS = 1.5, 3
AS_GOOD = 6.0  # in χ²: two explanations this close cannot be told apart
_INDEPENDENT_POINTS = 12  # more rows of a history mostly repeat the model's own errors


class Suspect(NamedTuple):
    sensor: Sensor
    point: str | None
    offset: float  # measured less true
    significance: float
    is_firm: bool
    fit: Fit  # with the offset allowed

    def fields(self) -> Fields:
        offset = in_key_units(**{f"offset{suffix_of(self.sensor.difference)}": self.offset})
        verdict = {"sigmas": self.significance, "firm": self.is_firm}
        return Fields(sensor=self.sensor.name, point=self.point, **offset, **verdict)

    def note(self) -> Note:
        values = {
            "sensor": self.sensor.name,
            "offset": Amount(self.offset, self.sensor.difference),
            "where": self.point or Note("all points"),
        }
        if self.is_firm:
            return Note(
                "{sensor} disagrees with the other sensors by {offset} at {where}; "
                "check it, and calibrate again without it",
                **values,
            )
        return Note(
            "{sensor} may be off by {offset} at {where}; that explains the data somewhat better "
            "than the fitted factors do",
            **values,
        )


def find_suspects(fit: Fit) -> list[Suspect]:
    """The one fault that best explains the data, and any that explain them as well."""
    problem = fit.problem
    suspects = _test(fit, problem.sensor, is_single=False)
    if len(problem.point_names) > 1:
        suspects += _test(fit, np.arange(len(problem.measured)), is_single=True)
    quietest = min((suspect.fit.noise.sensor_scale for suspect in suspects), default=1.0)
    common = replace(fit.noise, sensor_scale=max(quietest, 1.0), input_scale=1.0)

    def cost(suspect: Suspect) -> float:
        return suspect.fit.cost(common)

    suspects.sort(key=cost)
    as_good = [suspect for suspect in suspects if cost(suspect) < cost(suspects[0]) + AS_GOOD]
    doubts = [suspect for suspect in as_good if not suspect.is_firm]
    return [suspect for suspect in as_good if suspect.is_firm or suspect is doubts[0]]


def _test(fit: Fit, groups: Indices, is_single: bool) -> list[Suspect]:
    """A bad sensor drags the fit and inflates its scatter, so each likely one gets its own fit."""
    problem = fit.problem
    rough = fit.offset_significance(groups)
    threshold = -float(ndtri(_FALSE_ALARMS / 2 / len(rough)))
    share = 1.0 if is_single else min(_INDEPENDENT_POINTS / len(problem.point_names), 1.0) ** 0.5
    suspects = []
    for number in np.argsort(-rough)[: 1 if is_single else _MOST_REFITS]:
        readings = groups == number
        if share * rough[number] < _WORTH_A_REFIT or readings.all():
            continue
        offset, significance, freed = problem.test_offset(fit, readings)
        first = readings.argmax()
        size = abs(offset) / np.sqrt(
            problem.sigmas[first] ** 2 + freed.noise.input_variances[first]
        )
        significance *= share
        if is_single:  # quiet neighbours shrink the common scatter, but not this sensor's own
            significance = min(significance, size)
        is_firm = bool(significance > threshold and size > _LEAST_OFFSET)
        if is_firm or (significance > _DOUBT_SIGMAS and size > _DOUBTFUL_OFFSET):
            point = problem.point_names[problem.point[first]] if is_single else None
            sensor = problem.sensors[problem.sensor[first]]
            suspects.append(Suspect(sensor, point, offset, significance, is_firm, freed))
    return suspects
