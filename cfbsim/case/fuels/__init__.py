"""Fuels as laboratories report them, brought to what a case's [fuel] holds."""
