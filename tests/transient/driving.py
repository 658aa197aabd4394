"""Drives a Stepper through a plan, and keeps its rows."""

from functools import cache

import numpy as np

import cfbsim
from tests.support import shipped

BOILERS = (
    "zhundong_100",
    "industrial_75",
    "biomass_130",
    "reheat_440",
    "external_exchanger_1025",
    "supercritical_1296",
)


@cache
def _tuned(name):
    return cfbsim.Stepper(shipped(name))


def started(name, control="automatic"):
    stepper = _tuned(name).copy()
    stepper.switch(control)
    return stepper


def drive(stepper, plan, interval=5):
    """Each row of `plan` has its length in seconds, the values to set, and over how long."""
    pieces = [stepper.advance(np.array([stepper.time_s]), stepper.time_s)]
    for seconds, values, over in plan:
        stepper.set(values, over)
        times = stepper.time_s + np.arange(interval, seconds + 1, interval, float)
        pieces.append(stepper.advance(times, times[-1]))
        assert not stepper.ending, stepper.ending
    return stepper.frame(np.hstack(pieces))


def log(stepper, seconds, *places):
    """The times, and each second's values at places of the buffer: slots, or components' fields."""
    layout = stepper._run.layout
    slots = [place if isinstance(place, int) else layout.slot(*place) for place in places]
    return stepper._run.copy(slots).advance(np.arange(seconds + 1.0), seconds)


def temperatures(rows):
    return [name for name in getattr(rows, "columns", rows) if name.endswith("_C")]
