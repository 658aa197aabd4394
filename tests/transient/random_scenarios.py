"""Seeded random scenarios, from mild changes to trips and slips of the hand."""

import numpy as np

import cfbsim


def random_changes(seed):
    """The control, and rows of: seconds to wait, values to set, and seconds to set them over."""
    random = np.random.default_rng(seed)
    control = str(random.choice(["automatic", "manual"]))

    def flow():
        return "*0" if random.random() < 0.25 else f"*{random.uniform(0.1, 1.3):.3f}"

    makers = {
        "operating.steam_flow": flow,
        "operating.fuel_flow": flow,
        "operating.air_flow": flow,
        "fuel.moisture": lambda: f"{random.uniform(2, 55):.1f} %",
        "fuel.ash": lambda: f"{random.uniform(1, 30):.1f} %",
        "fuel.size": lambda: f"*{random.uniform(0.4, 2.5):.2f}",
        "operating.primary_air_share": lambda: f"{random.uniform(25, 95):.0f} %",
        "operating.feedwater_temperature": lambda: f"{random.uniform(60, 200):.0f} degC",
        "operating.steam_temperature": lambda: f"-={random.uniform(0, 60):.0f} K",
        "operating.steam_pressure": lambda: f"*{random.uniform(0.6, 1.05):.2f}",
        "operating.bed_pressure_drop": lambda: f"*{random.uniform(0.5, 2):.2f}",
        "sorbent.calcium_ratio": lambda: round(random.uniform(0, 5), 2),
        "economizer.factor": lambda: round(random.uniform(0.4, 1.5), 2),
        "dynamics.feeders": lambda: f"{random.choice([0, 50, 75])} %",
        "dynamics.most_feedwater": lambda: f"{random.choice([0, 60, 160])} %",
    }
    weights = np.array([5, 3, 3, *[1] * (len(makers) - 3)], float)
    changes = []
    for _ in range(random.integers(1, 5)):
        keys = random.choice(list(makers), random.integers(1, 4), False, weights / weights.sum())
        over = 0.0 if random.random() < 0.5 else random.uniform(5, 900)
        changes.append((random.uniform(10, 900), {str(key): makers[key]() for key in keys}, over))
    return control, changes


def play(start, seed):
    """Returns the stepper at the end, and the NoSolutionError that ended it early, if one did."""
    stepper, (control, changes) = start.copy(), random_changes(seed)
    stepper.switch(control)
    try:
        for wait, values, over in changes:
            stepper.step(wait)
            stepper.set(values, over)
        stepper.step(1200)
    except cfbsim.NoSolutionError as ending:
        return stepper, ending
    return stepper, None
