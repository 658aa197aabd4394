"""Which keys a sensor bears on, apart from the surfaces' areas and factors."""

from cfbsim.case.case import Case
from cfbsim.case.ignored import ignored_keys
from cfbsim.case.sensors import Sensor

# "furnace" and "cyclone" stand for the components of those kinds. The nearest key comes first.
_KEYS = {
    "furnace.gas_out": ("cyclone.cut_size",),
    "furnace.upper_pressure_drop": ("cyclone.cut_size",),
    "cyclone.gas_in": ("cyclone.cut_size",),
    "cyclone.gas_out": ("cyclone.cut_size",),
    "cyclone.efficiency": ("cyclone.cut_size",),
    "fly_ash.carbon": ("fuel.reactivity", "combustion.carbon_in_fly_ash"),
    "bottom_ash.carbon": ("fuel.size", "combustion.carbon_in_bottom_ash"),
    "fly_ash.share": ("fuel.soft_ash_share", "combustion.fly_ash_share"),
    "exit_gas.so2": ("sorbent.capture", "sorbent.reactivity"),
    "exit_gas.nox": ("reference.nox",),
    "exit_gas.co": ("cyclone.mixing_length", "combustion.co"),
}
# A design chooses these. In a test they are known, and what they act through is not.
_CHOICES = {"exit_gas.so2": ("sorbent.calcium_ratio",)}


def keys_behind(case: Case, sensor: Sensor, is_design: bool = False) -> list[str]:
    """Those that this case's furnace reads, the nearest first. One may have no value."""
    if not case.furnace:
        return []
    names = {case.components[name].type: name for name in case.paths.gas[:2]}
    kind = case.components[sensor.component].type if sensor.component else None
    role = f"{kind}.{sensor.name.rpartition('.')[2]}" if kind else sensor.name
    listed = (*(_CHOICES.get(role, ()) if is_design else ()), *_KEYS.get(role, ()))
    parts = (key.split(".") for key in listed)
    keys = (f"{names.get(owner, owner)}.{name}" for owner, name in parts)
    return [key for key in keys if case.quantity(key) and key not in ignored_keys(case)]


def loop_keys(case: Case) -> list[str]:
    """What sets the circulation and the burning by height, and so the furnace's temperatures."""
    if not case.furnace:
        return []
    furnace, cyclone = case.paths.gas[:2]
    if case.has_particles:
        return [f"{cyclone}.cut_size", "fuel.size", "fuel.soft_ash_share", "fuel.reactivity"]
    return [f"{furnace}.solids_mixing", f"{furnace}.particle_size", f"{cyclone}.after_burning"]
