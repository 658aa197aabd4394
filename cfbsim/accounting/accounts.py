"""Each method's account of a boundary, under its result keys."""

import math
from itertools import pairwise

from cfbsim.accounting import asme, bridge, db21, dlt964, simple
from cfbsim.accounting.asme import total
from cfbsim.accounting.boundary import Boundary
from cfbsim.base.fields import Fields, in_key_units, percentages
from cfbsim.base.notes import Note
from cfbsim.properties import gas


def _fuel_consumption(boundary: Boundary, useful_heat: float) -> Fields:
    """The fuel flow that gives the measured output, at `useful_heat` per kg."""
    flow = boundary.output.heat / useful_heat
    return Fields() if math.isnan(flow) else in_key_units(fuel_kg_s=flow)


def asme_account(boundary: Boundary) -> Fields:
    fuel = boundary.fuel
    losses, credits = asme.own_heats(boundary)
    account = in_key_units(
        excess_air=asme.exit_excess_air(boundary),
        undiluted_exit_gas_C=asme.undiluted_temperature(boundary, gas.empty()),
        sulfur_capture_pct=boundary.dosing.capture,
    )
    for basis, heat, lost in (
        ("hhv", fuel.hhv, asme.on_hhv(losses, boundary)),
        ("lhv", fuel.lhv, losses),
    ):
        efficiency = asme.fuel_efficiency(heat, total(lost), total(credits))
        gross = asme.gross_efficiency(heat, total(lost), total(credits))
        account[basis] = Fields(
            **in_key_units(fuel_pct=efficiency, gross_pct=gross),
            losses_pct=percentages(lost, heat),
            credits_pct=percentages(credits, heat),
            **_fuel_consumption(boundary, efficiency * heat),
        )
    return account


def dlt_account(boundary: Boundary) -> Fields:
    air_ratio = dlt964.excess_air(boundary.o2)
    lines, outside_heat = dlt964.heats(boundary, air_ratio)
    heat = boundary.fuel.lhv + outside_heat
    efficiency = asme.gross_efficiency(boundary.fuel.lhv, total(lines), outside_heat)
    return Fields(
        **in_key_units(gross_pct=efficiency, excess_air=air_ratio, outside_heat_kJ_kg=outside_heat),
        losses_pct=percentages(dlt964.grouped(lines), heat),
        lines_pct=percentages(lines, heat),
        **_fuel_consumption(boundary, efficiency * heat),
    )


def bridge_account(boundary: Boundary) -> Fields:
    stations = list(bridge.stations(boundary))
    steps = {name: float(100 * (now - before)) for (_, before), (name, now) in pairwise(stations)}
    ends = in_key_units(start_pct=stations[0][1], end_pct=stations[-1][1])
    return Fields(**ends, steps_pct=Fields(steps))


def input_output_account(boundary: Boundary) -> Fields:
    useful = boundary.output.heat / boundary.fuel_flow
    account = in_key_units(output_kW=boundary.output.heat, lhv_pct=useful / boundary.fuel.lhv)
    if not math.isnan(boundary.fuel.hhv):
        account.update(in_key_units(hhv_pct=useful / boundary.fuel.hhv))
    return account


def code_accounts(boundary: Boundary) -> Fields:
    return Fields(
        asme_ptc4=asme_account(boundary),
        dlt964=dlt_account(boundary),
        bridge=bridge_account(boundary),
    )


def _industrial_account(losses: tuple[float, ...], gauge_pressure: float) -> Fields:
    account = in_key_units(efficiency_pct=1 - total(losses))
    account["losses_pct"] = percentages(losses, 1)
    if gauge_pressure >= db21.HIGHEST_PRESSURE:
        account["note"] = Note(
            "GB/T 10180 and DB21/T 2567 cover boilers below 3.8 MPa; this one is out of scope."
        )
    return account


def simple_account(boundary: Boundary, gauge_pressure: float) -> Fields:
    return _industrial_account(simple.losses(boundary), gauge_pressure)


def db21_account(boundary: Boundary, gauge_pressure: float) -> Fields:
    return _industrial_account(db21.losses(boundary, simple.losses(boundary)), gauge_pressure)


def headline(heat: Fields, work: Fields) -> Fields:
    """Every efficiency in the accounts of heat and of exergy, in percent, by a short name."""
    found = Fields()
    if "asme_ptc4" in heat:
        for basis in ("hhv", "lhv"):
            for kind in ("fuel", "gross"):
                found[f"asme_ptc4.{basis}.{kind}"] = heat.asme_ptc4[basis][f"{kind}_pct"]
        found["dlt964"] = heat.dlt964.gross_pct
    if "input_output" in heat:
        found["input_output.lhv"] = heat.input_output.lhv_pct
    for name, account in (heat | work).items():
        if name == "net_pct":
            found["net"] = account
        elif "efficiency_pct" in account:
            found[name] = account.efficiency_pct
    return found


def ranking(heat: Fields, work: Fields) -> Fields:
    """The losses from the largest down: in heat by DL/T 964, in exergy by streams if known."""
    in_heat = (heat.get("dlt964") or heat.get("gbt10180", {})).get("losses_pct", {})
    in_exergy = work.get("db21", {}).get("losses_pct", {})
    if "losses_pct" in (streams := work.get("streams", {})):
        in_exergy = streams["losses_pct"] | {
            kind: sum(streams[f"{kind}_pct"].values()) for kind in ("combustion", "heat_transfer")
        }
    return Fields(heat=_ranked(in_heat), exergy=_ranked(in_exergy))


def _ranked(losses_pct: dict[str, float]) -> list[Fields]:
    by_size = sorted(losses_pct.items(), key=lambda item: -item[1])
    return [Fields(name=name, loss_pct=loss) for name, loss in by_size if loss > 0]
