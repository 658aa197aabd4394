"""Surfaces that hang in the furnace. The furnace computes them with its own walls."""

from cfbsim.base.schema import option, quantity
from cfbsim.base.units import LENGTH
from cfbsim.components.surface import Surface, SurfaceState


class PanelState(SurfaceState):
    keys: "Panel"


class Panel(Surface):
    """Wing walls or a platen, hanging from the furnace's roof. The area counts both faces."""

    place = "guest"
    state = PanelState

    type: str = "panel"
    inside: str = option("The furnace")
    bottom: float = quantity(
        LENGTH, "0 m", "80 m", "Height of its lower edge above the grid", "0 m"
    )
