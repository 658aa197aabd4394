"""How long a banked fire can wait for its restart."""

from contextlib import suppress
from typing import NamedTuple

from cfbsim.base.errors import NoSolutionError
from cfbsim.base.notes import Note
from cfbsim.studies.transient.stepper import Stepper

LONGEST_BANK = 72 * 3600.0  # s


class Bank(NamedTuple):
    """Had the fire stayed banked, `reason` would have ended it after `window_s`."""

    from_s: float
    window_s: float  # LONGEST_BANK if there is no reason
    reason: Note | None


class BankWatch:
    """Is shown the boiler before each change, and at the end. It keeps the last bank."""

    def __init__(self) -> None:
        self._last_fired, self._from_s = 0.0, 0.0
        self._banked: Stepper | None = None

    def see(self, stepper: Stepper) -> None:
        if not stepper.is_banked:
            self._last_fired = stepper.time_s
        elif not self._banked or self._banked.time_s < stepper.time_s:
            self._banked, self._from_s = stepper.copy(), self._last_fired

    def bank(self) -> Bank | None:
        if not (boiler := self._banked):
            return None
        with suppress(NoSolutionError):
            boiler.step(max(self._from_s + LONGEST_BANK - boiler.time_s, 0.0))
        return Bank(self._from_s, boiler.time_s - self._from_s, boiler.reason)
