"""The report of a thermal calculation."""

from collections.abc import Iterator

from cfbsim.base import units
from cfbsim.base.fields import Fields, unit_of
from cfbsim.base.notes import Name, Note
from cfbsim.base.units import Amount
from cfbsim.base.version import __version__
from cfbsim.case.moving import is_at_load_of_targets
from cfbsim.reports import accounts, calculation, equipment, furnace
from cfbsim.reports.caveats import caveats
from cfbsim.reports.content import Cell, Column, Report, ReportTable, figures_table, sensor_rows
from cfbsim.reports.figures import accounts as account_figures
from cfbsim.reports.figures import furnace as furnace_figures
from cfbsim.reports.figures import schematic, thermal
from cfbsim.reports.provenance import case_inputs
from cfbsim.results.result import Result

_SURFACE_COLUMNS = {
    "gas_in_C": Note("Gas in"),
    "gas_out_C": Note("Gas out"),
    "fluid_in_C": Note("Fluid in"),
    "fluid_out_C": Note("Fluid out"),
    "duty_kW": Note("Duty"),
    "k_W_m2K": Note("K"),
    "gas_velocity_m_s": Note("Speed"),
    "mean_difference_K": Note("ΔT"),
}
_HEADLINE = (
    Note("Steam flow"),
    Note("Steam temperature"),
    Note("Reheat temperature"),
    Note("Fuel"),
    Note("Bed temperature"),
    Note("Exit gas temperature"),
    Note("Cost per tonne of steam"),
)


def run_report(result: Result) -> Report:
    figures = dict(_operating_point(result))
    headline = [(label, figures.get(label)) for label in _HEADLINE]
    efficiency = accounts.percent(result.efficiency.dlt964.gross_pct)
    headline.insert(-1, (Note("Efficiency, DL/T 964"), efficiency))
    details = [
        figures_table(Note("Operating point"), figures.items()),
        accounts.efficiency_table(result),
        *furnace.bed_and_emissions(result),
        *equipment.tables(result),
        *accounts.tables(result),
        *accounts.remedies(result.remedies, result.case.finds_burnout),
    ]
    return Report(
        result.case.name,
        Note("Thermal calculation by cfbsim {version}", version=__version__),
        headline,
        result.warnings,
        [
            surfaces(result),
            *_comparisons(result),
            *_intervals(result),
            *furnace.particle_tables(result),
            *(table._replace(is_detail=True) for table in details),
        ],
        lambda: case_inputs(result.case, result.files),
        lambda style: [
            thermal.gas_profile(result, style),
            thermal.heat_temperature(result, style),
            *furnace_figures.charts(result, style),
            *account_figures.charts(result, style),
        ],
        lambda style: schematic.draw(result, style),
        lambda: [
            calculation.summary(result),
            calculation.fuel_table(result.case.fuel.as_received),
            calculation.gas_enthalpies(result),
        ],
        caveats=caveats(result.not_checked, result.defaults),
    )


def _operating_point(result: Result) -> Iterator[tuple[str, Amount | None]]:
    whole = Fields(load_pct=result.load_pct, fuel_kg_s=result.fuel_kg_s)
    solids: Fields = Fields() if result.case.graph.is_section else result.solids
    source = next(iter(result.components.values()))
    yield Note("Load"), whole.amount("load_pct", 1)
    yield Note("Steam flow"), result.steam.amount("flow_kg_s")
    yield Note("Steam pressure"), result.steam.amount("pressure_MPa")
    yield Note("Steam temperature"), result.steam.amount("temperature_C")
    yield Note("Spray"), result.steam.amount("spray_kg_s")
    if result.case.graph.routes["reheat"]:
        yield Note("Reheat flow"), result.reheat.amount("flow_kg_s")
        yield Note("Reheat temperature"), result.reheat.amount("temperature_C")
        yield Note("Reheat spray"), result.reheat.amount("spray_kg_s")
    for name, fields in result.components.items():
        if "position_pct" in fields:
            yield Note("Position of {name}", name=Name(name)), fields.amount("position_pct", 1)
    yield Note("Fuel"), whole.amount("fuel_kg_s")
    yield Note("Limestone"), result.limestone.amount("flow_kg_s")
    yield Note("Combustion air"), result.air.amount("flow_kg_s")
    yield Note("Excess air ratio"), result.air.amount("excess_air")
    yield Note("Bed temperature"), source.amount("bed_C")
    yield Note("Circulating solids"), solids.amount("circulation_kg_s", 0)
    yield Note("Circulation ratio, per kg of fuel"), solids.amount("circulation_per_fuel", 1)
    yield Note("Circulation ratio, per kg of ash"), solids.amount("circulation_ratio", 0)
    yield Note("Exit gas flow"), result.exit_gas.amount("flow_kg_s")
    yield Note("Exit gas temperature"), result.exit_gas.amount("temperature_C")
    yield Note("Exit O2, dry"), result.exit_gas.amount("o2_dry_pct")
    yield Note("Air coil"), result.air.amount("coil_kW")
    if result.case.fans:
        yield Note("Fan power"), result.fans.amount("power_kW")
    yield Note("Cost per tonne of steam"), result.cost.amount("per_t_steam")
    yield Note("Sulfur capture"), result.limestone.amount("sulfur_capture_pct", 1)


def side_by_side(title: str, *named: tuple[str, Result]) -> ReportTable:
    """The figures of two results, and their difference."""
    first, second = (
        dict([*_operating_point(result), *accounts.efficiencies(result)]) for _, result in named
    )
    rows: list[list[Cell]] = [
        [
            label,
            one,
            other,
            Amount(other.value - one.value, units.difference_of(one.kind), one.places),
            one.kind,
        ]
        for label, one in first.items()
        if one and (other := second.get(label)) and one.digits() != other.digits()
    ]
    titles = Note("Quantity"), *(name for name, _ in named), Note("Change"), Note("Unit")
    return ReportTable(title, list(map(Column, titles)), rows)


def surfaces(result: Result) -> ReportTable:
    rows: list[list[Cell]] = []
    for name, fields in result.components.items():
        mismatch = f"{abs(fields.mismatch):.0e}" if "mismatch" in fields else None
        amounts = (
            fields.amount(key) or fields.amount(key.replace("gas", "solids"))
            for key in _SURFACE_COLUMNS
        )
        rows.append([Name(name), *amounts, mismatch])
    columns = [Column(title, unit_of(key)[0]) for key, title in _SURFACE_COLUMNS.items()]
    return ReportTable(
        Note("Heating surfaces"),
        [Column(Note("Component")), *columns, Column(Note("Error"), units.NUMBER)],
        rows,
        [
            Note(
                "ΔT is the mean difference, and Error the heat balance against heat transfer. "
                "The furnace's gas starts at the "
                "bed, and where no gas flows the solids stand in its place. "
                "Over the boiler, energy closes to {energy:.0e} and mass to {mass:.0e}.",
                energy=result.balance.energy,
                mass=result.balance.mass,
            )
        ],
    )


def _comparisons(result: Result) -> Iterator[ReportTable]:
    targets = result.targets if is_at_load_of_targets(result.case.document) else Fields()
    for title, given, compared, is_detail in (
        (Note("Against the measurements"), Note("Measured"), result.measured, False),
        (Note("Against the sizing targets"), Note("Target"), targets, True),
    ):
        if rows := sensor_rows(compared):
            headings = Note("Sensor"), given, Note("Calculated"), Note("Difference"), Note("Unit")
            yield ReportTable(title, list(map(Column, headings)), rows, is_detail=is_detail)


def _intervals(result: Result) -> Iterator[ReportTable]:
    if result.intervals:
        titles = Note("Sensor"), Note("Calculated"), Note("95 % from"), Note("to"), Note("Unit")
        remark = Note(
            "From the fitted parameters' spread, the uncertain inputs and the sensors' scatter."
        )
        rows = sensor_rows(result.intervals)
        yield ReportTable(Note("Prediction intervals"), list(map(Column, titles)), rows, [remark])
