"""Finds the rows at which the model has run on another value than the tagged one."""

from collections.abc import Callable, Iterator

import numpy as np

from cfbsim.base.compiled import Mask, Vector
from cfbsim.base.notes import Name, Note
from cfbsim.case.case import Case
from cfbsim.solver.layout import layout_of
from cfbsim.studies.history.columns import fault_at
from cfbsim.studies.history.tags import AIR_KEYS, Tags

# What is asked and what is used. The least air flows raise these, and so does a primary air flow.
_OF_AIR = dict.fromkeys(AIR_KEYS, ("air.asked_excess", "air.excess")) | {
    "operating.primary_air_share": ("air.asked_share", "air.primary_share"),
    "operating.air_flow": ("air.given_flow", "air.flow"),
}
_OF_COMPONENTS = {"setting": "position", "outlet_temperature": "solids_out"}
_TOLERANCE = 2e-3


class Overruling:
    def __init__(self, case: Case, tags: Tags) -> None:
        layout = layout_of(case)
        self._pairs: dict[Note, list[int]] = {}
        for name in tags.inputs:
            key, status = case.full_key(name), fault_at(Name(name), Note("not held by the model"))
            if name in _OF_AIR:
                self._pairs[status] = [layout.slot(None, field) for field in _OF_AIR[name]]
            elif key[0] == "components" and (field := _OF_COMPONENTS.get(key[-1])):
                self._pairs[status] = [layout.key_slot(key), layout.slot(key[1], field)]
        self.statuses = list(self._pairs)
        self.slots = [slot for pair in self._pairs.values() for slot in pair]

    def rows(self, read: Callable[[int], Vector]) -> Iterator[tuple[Note, Mask]]:
        """Each status with its rows. `read` gives the solutions' values at one of the `slots`."""
        for status, (asked, used) in self._pairs.items():
            yield status, np.abs(read(used) - read(asked)) > _TOLERANCE * np.abs(read(asked))
