"""Surfaces that hang in the furnace. The furnace computes them with its own walls."""

from collections.abc import Iterator

from cfbsim.base.errors import KeyProblem
from cfbsim.base.notes import Note
from cfbsim.base.schema import option, quantity
from cfbsim.base.units import DENSITY, LENGTH
from cfbsim.components.surface import Surface, SurfaceState


class InSuspension(Surface):
    """A surface whose K depends on the solids around it."""

    reference_density: float | None = quantity(
        DENSITY,
        "0.1 kg/m3",
        "100 kg/m3",
        "The furnace's `density_kg_m3` for k, which then follows it",
    )

    @property
    def missing_reference(self) -> str | None:
        return (
            "reference_density"
            if super().missing_reference and not self.reference_density
            else None
        )

    def check(self) -> None:
        super().check()
        if self.reference_density and self.reference_gas_flow:
            raise KeyProblem(
                "reference_density", Note("cannot go with reference_gas_flow. Keep one.")
            )

    def idle_keys(self) -> Iterator[str]:
        yield from super().idle_keys()
        if self.k is None:
            yield "reference_density"
        elif self.reference_density:
            yield "flow_exponent"


class SuspendedState(SurfaceState):
    keys: InSuspension


class PanelState(SuspendedState):
    keys: "Panel"


class Panel(InSuspension):
    """Wing walls or a platen, hanging from the furnace's roof. The area counts both faces."""

    place = "guest"
    faces = 2
    state = PanelState

    type: str = "panel"
    inside: str = option("The furnace")
    bottom: float = quantity(
        LENGTH, "0 m", "80 m", "Height of its lower edge above the grid", "0 m"
    )
