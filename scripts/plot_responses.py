"""Draws docs/responses.png, and prints the slopes of docs/reference/validation.md."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import cfbsim

ROOT = Path(__file__).parents[1]
BOILERS = ["zhundong_100", "reheat_440", "external_exchanger_1025", "industrial_75", "biomass_130"]
EFFICIENCY = "efficiency.asme_ptc4.lhv.fuel_pct"
AXES = {
    "Load, %": {"load": "25:105:1"},
    "Excess air ratio": {"vary": {"operating.excess_air": "1.05:1.7:0.01"}},
    "Primary air, %": {"vary": {"operating.primary_air_share": "35:80:1"}},
    "Bed pressure drop, kPa": {"vary": {"operating.bed_pressure_drop": "3:14:0.25 kPa"}},
    "Cut size, μm": {"vary": {"cyclone.cut_size": "10:45:1 um"}},
    "Fuel size, mm": {"vary": {"fuel.size": "0.5:6:0.1 mm"}},
    "Fuel moisture, %": {"vary": {"fuel.moisture": "5:55:1"}},
    "Fuel ash, %": {"vary": {"fuel.ash": "1:30:0.5"}},
    "Volatiles, % daf": {"vary": {"fuel.volatiles_daf": "5:85:1"}},
}
SCALES = {"Bed pressure drop, kPa": 1e-3}
RESULTS = {
    "Bed, °C": "furnace.bed_C",
    "Furnace exit, °C": "furnace.gas_out_C",
    "Upper furnace, Pa": "furnace.upper_pressure_drop_Pa",
    "Efficiency, %": EFFICIENCY,
    "Carbon in fly ash, %": "combustion.carbon_in_fly_ash_pct",
    "Sulfur capture, %": "limestone.sulfur_capture_pct",
    "NOx, mg/Nm³": "emissions.nox_mg_Nm3",
}


def draw(cases):
    shape = len(RESULTS), len(AXES)
    figure, panels = plt.subplots(
        *shape, figsize=(15, 11), sharex="col", sharey="row", layout="constrained"
    )
    for column, (x_label, axis) in enumerate(AXES.items()):
        for name, case in cases.items():
            sweep = cfbsim.sweep(case, **axis)
            x = sweep.table[sweep.axes[-1]] * SCALES.get(x_label, 1)
            for row, (y_label, key) in enumerate(RESULTS.items()):
                panels[row, column].plot(x, sweep.table[key], label=name)
                panels[row, 0].set_ylabel(y_label)
        panels[-1, column].set_xlabel(x_label)
    labels = panels[0, 0].get_legend_handles_labels()
    figure.legend(*labels, loc="outside upper center", ncols=len(cases), frameon=False)
    figure.savefig(ROOT / "docs" / "responses.png", dpi=80)


def print_slopes(name, case):
    by_load = cfbsim.sweep(case, load="63:104:1").table
    by_o2 = cfbsim.sweep(case, load=[80], vary={"operating.o2": "4:7:0.5"}).table

    def slope(table, x, y):
        return round(np.polyfit(table[x], table[y], 1)[0], 2)

    print(name, {
        "exit gas per % of load": slope(by_load, "load_pct", "exit_gas.temperature_C"),
        "bed per point of O2": slope(by_o2, "operating.o2_pct", "furnace.bed_C"),
        "NOx per point of O2": slope(by_o2, "operating.o2_pct", "emissions.nox_mg_Nm3"),
        "O2 at 100 and 65 %": by_load["exit_gas.o2_dry_pct"][[37, 2]].round(1).to_list(),
        "best load": by_load["load_pct"][by_load[EFFICIENCY].arg_max()],
        "lost at 65 %": round(by_load[EFFICIENCY].max() - by_load[EFFICIENCY][2], 2),
    })  # fmt: skip


if __name__ == "__main__":
    loaded = {name: cfbsim.load_case(ROOT / "cases" / f"{name}.toml") for name in BOILERS}
    draw(loaded)
    for boiler in BOILERS[:3]:
        print_slopes(boiler, loaded[boiler])
