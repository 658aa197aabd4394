"""Draws docs/reference/validation.png and prints the tables of validation.md beside it."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import cfbsim

DOCS = Path(__file__).parents[1] / "docs" / "reference"
CASES = Path(__file__).parents[1] / "cases"
PLACES = ["Bed", "Empty\nflue", "Bank", "Mid\nSH", "Low\nSH", "Econo-\nmizer", "Air\nheater"]
# The paper's own calculation, °C.
PAPER = {
    100: (861, 655, 577, 516, 444, 234, 159),
    67: (820, 595, 529, 480, 422, 234, 147),
    50: (790, 525, 461, 424, 399, 216, 131),
}

LOADS = 100, 67, 50


def fitted(values):
    """The boiler with `values`, sized to its design and then fitted. Also each load's case."""
    design = cfbsim.load_case(CASES / "zhundong_design.toml", values)
    sized = {f"{name}.area": f"{area} m2" for name, area in cfbsim.size(design).areas_m2.items()}
    boiler = {"components": design.with_values(sized).document.data["components"]}
    cases = [
        cfbsim.load_case(CASES / f"zhundong_{load}.toml", boiler | {"calibrated": None})
        for load in LOADS
    ]
    return cfbsim.calibrate(cases), dict(zip(LOADS, cases, strict=True))


calibration, cases = fitted({})
wang, _ = fitted({"furnace.model": "wang"})
sensors = list(cases[100].measured)[: len(PLACES)]
for label, fit in (("particles", calibration), ("wang", wang)):
    print(label, {key: round(found.value, 2) for key, found in fit.parameters.items()})
    for stage in ("after_K", "left_out_K"):
        misses = np.array([point[name][stage] for point in fit.points.values() for name in sensors])
        print(label, stage, f"RMS {np.sqrt(np.mean(misses**2)):.1f}, worst {abs(misses).max():.1f}")

figure, panels = plt.subplots(1, 3, figsize=(13, 3.8), sharey=True, layout="constrained")
for panel, (load, paper) in zip(panels, PAPER.items(), strict=True):
    point = [calibration.points[cases[load].name][sensor] for sensor in sensors]
    series = {
        "The paper's corrected model": [
            t - p.measured_C for t, p in zip(paper, point, strict=True)
        ],
        "cfbsim, fitted to all three loads": [p.after_K for p in point],
        "cfbsim, predicted from the other two": [p.left_out_K for p in point],
    }
    print(load, "sized only", [round(p.before_K, 1) for p in point])
    by_wang = wang.points[cases[load].name]
    print(load, "wang, fitted", [round(by_wang[sensor].after_K, 1) for sensor in sensors])
    for number, (label, errors) in enumerate(series.items()):
        print(load, label, [round(error, 1) for error in errors])
        places = [place + 0.27 * (number - 1) for place in range(len(PLACES))]
        panel.bar(
            places, errors, 0.25, label=label, color=("#9aa0a6", "#1f6fb2", "#e08a1e")[number]
        )
    panel.axhline(0, color="black", linewidth=0.8)
    panel.set_xticks(range(len(PLACES)), PLACES, fontsize=9)
    panel.set_title(f"{load} % load")
panels[0].set_ylabel("Calculated less measured, K")
figure.legend(
    *panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False
)
figure.savefig(DOCS / "validation.png", dpi=110)
