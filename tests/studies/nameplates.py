"""Seeded, realistic nameplates."""

import numpy as np

# By class: t/h, MPa(g), steam °C, feedwater °C, and the share of such boilers that reheat.
CLASSES = [
    ((20, 75), (1.25, 2.5), (250, 400), (60, 105), 0),
    ((20, 150), (3.4, 6.4), (420, 490), (104, 170), 0),
    ((65, 480), (8.8, 10.5), (500, 540), (150, 230), 0),
    ((110, 750), (12.5, 14.5), (535, 571), (215, 255), 0.7),
    ((650, 1250), (16, 18.5), (538, 568), (250, 285), 1),
    ((900, 2000), (24, 30), (560, 605), (275, 305), 1),
]


def nameplates(count, seed=0):
    random = np.random.default_rng(seed)
    for number in range(count):
        *ranges, reheats = CLASSES[number % len(CLASSES)]
        flow, pressure, steam, feedwater = (random.uniform(*own) for own in ranges)
        yield {
            "steam_flow": f"{flow:.0f} t/h",
            "steam_pressure": f"{pressure:.2f} MPa(g)",
            "steam_temperature": f"{steam:.0f} degC",
            "reheat_temperature": f"{steam + random.uniform(-3, 18):.0f} degC"
            if random.random() < reheats
            else None,
            "feedwater_temperature": f"{feedwater:.0f} degC" if random.random() < 0.6 else None,
        }
