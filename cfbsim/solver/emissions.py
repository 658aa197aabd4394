"""What the exit gas holds, as an analyser reads it and as a permit counts it."""

from cfbsim.base.compiled import kernel
from cfbsim.base.constants import M_CO, M_SO2
from cfbsim.combustion.trends import as_reported
from cfbsim.plant.state import Plant
from cfbsim.properties import gas, grid


@kernel
def measure_emissions(plant: Plant) -> None:
    accounts = plant.accounts
    exit_gas, o2 = plant.gases[accounts.exit], plant.inputs.combustion.reference_o2
    accounts.exit_so2 = so2 = gas.dry_share(exit_gas, grid.SO2)
    accounts.exit_co = co = gas.dry_share(exit_gas, grid.CO)
    accounts.exit_o2 = gas.dry_share(exit_gas, grid.O2)
    accounts.so2 = as_reported(so2, M_SO2, accounts.exit_o2, o2)
    accounts.co = as_reported(co, M_CO, accounts.exit_o2, o2)
