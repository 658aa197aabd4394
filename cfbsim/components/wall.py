"""Walls that share a zone of the back pass."""

from cfbsim.base.schema import option
from cfbsim.components.surface import Surface


class Wall(Surface):
    """Enclosure walls, a partition or hanger tubes. They take their zone's gas-side coefficient."""

    place = "guest"
    faces = 1

    type: str = "wall"
    inside: str = option("The flue, tube bank or air heater whose gas it shares")
