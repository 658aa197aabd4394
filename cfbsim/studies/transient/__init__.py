"""The boiler in time: `simulate`, `ramp` and `Stepper`."""
